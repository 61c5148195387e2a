# The best heart-only stager that we have found. Every setting was chosen by
# subject-level folds inside CGMH training; docs/heart.md has the figures.
#
#   DATA=/path/to/data sleepfold run examples/heart-best.yaml
#   sleepfold compare heart-best:without-topology heart-best:best
#
# For the folds that chose it, add
#   --set 'validation={scheme: k-fold, folds: 3, train: cgmh-training}'
version: 1
name: heart-best

datasets:
  cgmh-training: {preset: cgmh, path: "${DATA}/cgmh/Training"}
  cgmh-validation: {preset: cgmh, path: "${DATA}/cgmh/Validation"}
  slpdb: {preset: slpdb, path: "${DATA}/slpdb"}

labels: wake-rem-nrem
features: [heart-variability, heart-persistence]
missing: keep
normalize: per-recording
context:
  neighbours: [-2, -1, 1, 2]
  means: [5, 15, 41, 121]
  sds: [9, 41]
  past: [4, 20]
  future: [4, 20]
  time: true
balance: {wake: 2, rem: 2.2}
model: {step: boosted-trees, rounds: 500, rate: 0.08, depth: 3, rows: 0.5, columns: 0.025, min_child: 100, bins: 64}
smooth: {weight: 4, prior: 0.4}
validation: {scheme: cross-database, train: cgmh-training}
seeds: 1

variants:
  best: {}
  # The ablation. Each tree draws about as many features as above.
  without-topology: {features: [heart-variability], model.columns: 0.035}
