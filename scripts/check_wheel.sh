#!/bin/sh
# Install pof outside the checkout, with only its declared dependencies, and run the starter study with its report.
# usage: check_wheel.sh [REQUIREMENT]   The default is a wheel built here; a git URL works too.
set -eu
python=${PYTHON:-python3}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

if [ $# -eq 0 ]; then
    "$python" -m build --wheel --outdir "$scratch/dist" . > "$scratch/build.log" 2>&1 || { cat "$scratch/build.log"; exit 1; }
    set -- "$scratch"/dist/*.whl
fi
"$python" -m venv --without-pip "$scratch/env"
"$python" -m pip --python "$scratch/env/bin/python" install --quiet --disable-pip-version-check --no-compile "$1"

cd "$scratch"
PATH="$scratch/env/bin:$PATH"
pof init study
make -C study
grep -q "Design floods" study/results/report.html
echo "The *analyst's* notes." > notes.md
pof run study/sample_data/synthetic_daily.csv -o word -q --no-compare --report-format docx --notes notes.md
test -s word/report.docx
pof extract study/sample_data/synthetic_daily.csv -q | pof fit - | pof quantiles - -T 100 | grep gev:lmom
