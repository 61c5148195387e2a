# Chung, Hu, Lo and Wu, "A persistent homology approach to heart rate
# variability analysis with an application to sleep-wake classification",
# Front. Physiol. 12:637684, 2021. docs/heart.md says where to get the data.
#
#   DATA=/path/to/data sleepfold run examples/heart-paper.yaml
version: 1
name: heart-paper

datasets:
  cgmh-training: {preset: cgmh, path: "${DATA}/cgmh/Training"}
  cgmh-validation: {preset: cgmh, path: "${DATA}/cgmh/Validation"}
  slpdb: {preset: slpdb, path: "${DATA}/slpdb"}

labels: wake-sleep
features:
  # The paper's text subtracts each window's median, but its tables come out
  # only without that. To compare: --set features.center=median
  - {step: heart-persistence, center: none}
normalize: per-recording
balance: undersample
model: {step: linear-svm, c: 1}
validation: {scheme: cross-database, train: cgmh-training}
seeds: 1..20

sweep:
  labels: [wake-sleep, rem-nrem, wake-rem-nrem]
