# The stage detectors of Spaziani's thesis (Politecnico di Milano, 2021): one forest for
# each stage, trained against an equal random draw of the rest.
#
# The thesis's ten nights are private. EEG names a folder of your own, with NAME.edf and
# its stages in NAME.csv. See docs/eeg-fractal.md for what real nights have given.
#
#   EEG=/data/nights sleepfold run examples/eeg-fractal-paper.yaml
version: 1
name: eeg-fractal-paper

datasets:
  nights: {path: "${EEG}", signals: "{subject}.edf", stages: "{subject}.csv"}

labels: wake-vs-rest
features: eeg-fractal
normalize: none
balance: undersample
model: {step: random-forest, trees: 500}
validation: leave-one-subject-out
seeds: 1..3

sweep:
  labels: [wake-vs-rest, n1-vs-rest, n2-vs-rest, n3-vs-rest, rem-vs-rest, asleep, deep-sleep]

# The thesis scores samples with classes of one size, which is what the balanced figures stand for.
expect:
  - {where: {labels: wake-vs-rest}, balanced_accuracy: 0.87, sensitivity_wake: 0.88, balanced_precision: 0.85, tolerance: 0.05, source: Table 9.2}
  - {where: {labels: n1-vs-rest}, balanced_accuracy: 0.65, sensitivity_n1: 0.73, balanced_precision: 0.63, tolerance: 0.05, source: Table 9.2}
  - {where: {labels: n2-vs-rest}, balanced_accuracy: 0.77, sensitivity_n2: 0.78, balanced_precision: 0.78, tolerance: 0.05, source: Table 9.2}
  - {where: {labels: n3-vs-rest}, balanced_accuracy: 0.89, sensitivity_n3: 0.89, balanced_precision: 0.89, tolerance: 0.05, source: Table 9.2}
  - {where: {labels: rem-vs-rest}, balanced_accuracy: 0.82, sensitivity_rem: 0.84, balanced_precision: 0.80, tolerance: 0.05, source: Table 9.2}
  - {where: {labels: asleep}, balanced_accuracy: 0.81, sensitivity_asleep: 0.84, balanced_precision: 0.80, tolerance: 0.05, source: Table 9.3}
  - {where: {labels: deep-sleep}, balanced_accuracy: 0.87, sensitivity_deep_sleep: 0.89, balanced_precision: 0.86, tolerance: 0.05, source: Table 9.3}
