"""The parts of `papers.py`: which runs, their figures, and the claims."""
