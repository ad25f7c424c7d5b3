# 30 batches of inspection boxes, 315 in all, stacked by current-practice (synthetic)
# It has the shape of the paper's case study. None of it is Vigo's data.
# benchmarks/make_case.py writes the two tables.
version: 1
name: inspections
synthetic: true
note: >-
  Its recorded slots come from current-practice, our assumption of how yards are commonly worked,
  not any terminal's recorded rule.
layout: vigo-like
yard: {file: inspections/yard.csv}
history:
  file: inspections/history.csv
  batch_minutes: 15
