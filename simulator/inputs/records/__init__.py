"""Columns to boxes: job lists, yard lists, crane lists and ConFlowGen's export."""
