// Sorts and filters the table of sites, and keeps the map in step with it.
const tableBody = document.querySelector("#sites tbody");
// In their first order, which is the order that the map's sites refer to.
const rows = [...tableBody.rows];
const headings = [...document.querySelectorAll("#sites th")];
const mapSites = [...document.querySelectorAll("#map .site")];
const flagButtons = [...document.querySelectorAll("#flags button")];
const filterBox = document.getElementById("filter");
const collator = new Intl.Collator(undefined, {numeric: true});

// The filter searches the station, its name and its flags.
const searchTexts = rows.map(row => {
  return `${row.firstElementChild.textContent} ${row.lastElementChild.textContent}`.toLowerCase();
});

function showRows(isWanted) {
  rows.forEach((row, index) => {
    row.hidden = !isWanted(index);
  });
  for (const site of mapSites) {
    site.classList.toggle("out", rows[site.dataset.row].hidden);
  }
  const shown = rows.filter(row => !row.hidden);
  document.getElementById("count").textContent = `${shown.length} of ${rows.length}`;
}

function applyFilters() {
  const chosenFlag = document.querySelector("#flags [aria-pressed=true]")?.dataset.flag;
  const wantedText = filterBox.value.trim().toLowerCase();
  showRows(index => {
    const hasFlag = !chosenFlag || rows[index].dataset.flags.split(" ").includes(chosenFlag);
    return hasFlag && searchTexts[index].includes(wantedText);
  });
}

function toggleFlag(button) {
  const wasPressed = button.getAttribute("aria-pressed") === "true";
  for (const other of flagButtons) {
    other.setAttribute("aria-pressed", other === button && !wasPressed);
  }
  applyFilters();
}

function showSite(site) {
  const siteIndex = Number(site.dataset.row);
  filterBox.value = rows[siteIndex].firstElementChild.firstChild.textContent.trim();
  showRows(index => index === siteIndex);
}

function compareNumbers(first, second) {
  const asNumber = text => (text === "inf" ? Infinity : Number(text));
  return asNumber(first) - asNumber(second);
}

function sortBy(heading) {
  const ascending = heading.getAttribute("aria-sort") !== "ascending";
  for (const other of headings) {
    other.removeAttribute("aria-sort");
  }
  heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");

  const compare = heading.classList.contains("text") ? collator.compare : compareNumbers;
  const sign = ascending ? 1 : -1;
  const entries = rows.map(row => {
    const cell = row.cells[heading.cellIndex];
    return {row, key: cell.dataset.value ?? cell.textContent};
  });
  entries.sort((first, second) => {
    // An empty cell goes last, whichever way the column is sorted.
    const emptyLast = (first.key === "") - (second.key === "");
    return emptyLast || sign * compare(first.key, second.key);
  });
  // Emptying the table first is much quicker than moving thousands of rows within it.
  tableBody.replaceChildren();
  tableBody.append(...entries.map(entry => entry.row));
}

filterBox.addEventListener("input", applyFilters);
for (const button of flagButtons) {
  button.addEventListener("click", () => toggleFlag(button));
}
for (const site of mapSites) {
  site.addEventListener("click", () => showSite(site));
}
for (const heading of headings) {
  heading.addEventListener("click", () => sortBy(heading));
}
