# Variational inequalities, games, kinks and the model library.
