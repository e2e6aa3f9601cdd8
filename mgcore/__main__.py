from mgcore.cli import main

raise SystemExit(main())
