"""The kinds of experiment. `model/kinds.py` says what one with a model of its own must supply."""
