# Named variants, a random search and an exclusion, with a variant picked inside
# each fold. The nights are the SIMULATED ones that "sleepfold demo" writes, and
# their scores prove nothing about a method.
#
#   DEMO=$PWD/sleepfold-demo sleepfold run examples/tuning.yaml
name: tuning-example

datasets:
  simulated-older: {preset: slpdb, path: "${DEMO}/simulated-older", simulated: true}
features: heart-persistence
model: linear-svm
labels: wake-sleep
validation: {scheme: k-fold, folds: 3}

variants:
  plain:
  pooled: {normalize: training}

sweep:
  labels: [wake-sleep, rem-nrem]

search:
  trials: 4
  model.c: {log-uniform: [0.001, 10]}

exclude:
  - {variant: pooled, labels: rem-nrem}

select: {metric: kappa, folds: 2} # with --set select=null, every variant's test scores
