"""The manual's Python blocks run in order, and print the text that stands under them."""

import re
from pathlib import Path

PAGE = Path(__file__).parents[3] / "docs" / "python.md"
BLOCK = re.compile(r"^```python\n(?P<code>.*?)^```\n(?:\n```text\n(?P<output>.*?)^```\n)?", re.M | re.S)


def test_the_manuals_blocks_print_what_it_says(server, capsys):
    text = PAGE.read_text()
    blocks = list(BLOCK.finditer(text))
    assert len(blocks) == text.count("```python") > 0
    assert text.count("Client(") == text.count('Client("127.0.0.1:50051")'), "a block would reach another server"
    variables = {}
    for block in blocks:
        code = "\n" * text.count("\n", 0, block.start("code")) + block["code"]
        exec(compile(code.replace("127.0.0.1:50051", server.address), PAGE, "exec"), variables)
        assert capsys.readouterr().out.split() == (block["output"] or "").split()
