# Variational inequalities, games, kinks and the model library.
check_PROGRAMS += tests/models/games_test tests/models/kinks_test tests/models/library_test
EXTRA_DIST += tests/models/absolute_values.mod tests/models/cournot_game.mod tests/models/traffic_vi.mod
