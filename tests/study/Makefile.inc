# What-if runs.
