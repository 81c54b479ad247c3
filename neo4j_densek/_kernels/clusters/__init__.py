"""The loops that `_clusters` needs beyond those of `_leads`."""
