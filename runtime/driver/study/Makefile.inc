# What-if runs: starts, scenarios, tables and reports.
