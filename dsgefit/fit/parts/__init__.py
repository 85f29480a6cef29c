"""The tables, captions and sentences that the pages of estimates and data are made of."""
