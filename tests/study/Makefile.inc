# What-if runs.
check_PROGRAMS += tests/study/files_test
check_PROGRAMS += tests/study/report_test
check_PROGRAMS += tests/study/scenarios_test
check_PROGRAMS += tests/study/sensitivity_test
check_PROGRAMS += tests/study/start_test
EXTRA_DIST += tests/study/market.mod tests/study/results.h
