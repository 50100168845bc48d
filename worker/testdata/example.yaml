audits:
  quarterly:
    data: history
    window: 365d
    group_by: [sex]
trainings:
  safer:
    data: history
