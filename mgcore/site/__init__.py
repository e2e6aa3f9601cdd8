"""Size an off-grid site from its own weather and load. docs/size-your-site.md is the guide.

A ``study`` and its files (``inputs``, ``resource``) make a ``case``, which ``search`` solves.
``sizing`` adds ``cash_flow``, ``tradeoffs`` and ``checks``. ``sections`` and ``figures`` present
these to the notebook and to the page that ``outputs`` writes.
"""

from mgcore.site.sizing import size_site
from mgcore.site.study import Study

__all__ = ["Study", "size_site"]
