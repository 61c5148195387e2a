# A cross-database, multi-seed experiment on SIMULATED nights. Its scores show
# that the tool works, and prove nothing about the method.
#
# Edit this file and run it again; only what changed is computed.
version: 1
name: simulated-demo

datasets: # WFDB beats and stages, in folders beside this file
  simulated-young: {preset: slpdb, path: simulated-young, simulated: true}
  simulated-older: {preset: slpdb, path: simulated-older, simulated: true}
  simulated-apnoea: {preset: slpdb, path: simulated-apnoea, simulated: true}

labels: wake-rem-nrem # or wake-sleep, rem-nrem, four-stage, five-stage

features: # "sleepfold steps" lists the parameters
  - step: heart-persistence

normalize: per-recording # or training, none
balance: undersample # or weights, none
model: {step: linear-svm, c: 1}

validation:
  scheme: cross-database # or leave-one-subject-out, k-fold, leave-one-database-out
  train: [simulated-young, simulated-older, simulated-apnoea] # each in turn

seeds: 1..5

# To try every combination of some values:
# sweep:
#   labels: [wake-sleep, rem-nrem]
#   model.c: [0.01, 1]
