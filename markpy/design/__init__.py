"""From model notation to PIMs, a design matrix, links, offsets and fixed values."""
