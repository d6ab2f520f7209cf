"""Conservation portfolios: section 2.3 of Zhang (2022)."""
