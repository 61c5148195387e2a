# A feature step and a model in plain Python, on the SIMULATED nights that
# "sleepfold demo" writes. Their scores prove nothing about a method.
#
#   DEMO=$PWD/sleepfold-demo sleepfold run examples/python/experiment.yaml --allow-commands
name: python-example

datasets:
  simulated-young: {preset: slpdb, path: "${DEMO}/simulated-young", simulated: true}
  simulated-older: {preset: slpdb, path: "${DEMO}/simulated-older", simulated: true}

labels: wake-rem-nrem

features:
  - step: command
    run: [python3, variability.py]
    needs: [beats]
    params: {min_beats: 10}
    timeout: 1m

model:
  step: command
  fit: [python3, centroids.py, fit]
  predict: [python3, centroids.py, predict]

validation: {scheme: cross-database, train: simulated-young}
