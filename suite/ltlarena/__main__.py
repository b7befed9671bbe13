from ltlarena.cli import main

raise SystemExit(main())
