"""Other libraries' methods behind the evaluator. docs/head-to-head.md gives each set-up."""
