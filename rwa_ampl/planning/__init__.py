"""The steps around either method: stopping in time, finishing a solution, and making its plan.

After a search, stopping.py rescues a stopped run, finishing.py improves the best solution, and
result.py turns it into a verified plan, with the reasons from blocking.py. paper.py runs `--method
paper`. The other modules serve single options, or word the errors.
"""
