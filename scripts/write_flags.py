"""Write the tables of docs/flags.md from the declarations in pof/codes.py."""

from pof.codes import Code, Rank, Topic
from scripts.markdown import fill, markdown_table

LISTED_TOPICS = (Topic.RIVER, Topic.RECORD, Topic.EVIDENCE, Topic.RESULT, Topic.COMMAND)


def flag_table(topic: Topic) -> str:
    rows = []
    for code in Code:
        if code.topic is topic:
            rank = "**review**" if code.rank is Rank.REVIEW else "information"
            rows.append((f"`{code}`", rank, f"{code.meaning} {code.advice}".strip()))
    return markdown_table(("code", "rank", "meaning and advice"), rows)


if __name__ == "__main__":
    for topic in LISTED_TOPICS:
        fill("flags.md", topic.name.lower(), flag_table(topic))
