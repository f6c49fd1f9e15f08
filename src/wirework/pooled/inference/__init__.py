"""From an experiment to an estimate: pose the problems, call an estimator, and judge its answer."""
