# The K-complex pipeline in the band of spindles, on the DREAMS spindles database (Devuyst et al.).
#
#   DREAMS_SPINDLES=/data/DatabaseSpindles sleepfold run examples/spindles.yaml
version: 1
name: spindles

datasets:
  dreams: {preset: dreams-spindles, path: "${DREAMS_SPINDLES}"}

labels: spindles
features: {step: k-complex, low: 11, high: 16, window: 2}
normalize: none
model: random-forest
validation: leave-one-subject-out
seeds: 1..3

sweep:
  balance: [undersample, none]
