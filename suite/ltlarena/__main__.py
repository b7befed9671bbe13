from ltlarena.cli import program

raise SystemExit(program())
