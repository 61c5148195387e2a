# The EEG diffusion method on SIMULATED nights. Its scores show that the tool
# works, and prove nothing about the method.
#
# Edit this file and run it again; only what changed is computed.
version: 1
name: simulated-eeg-diffusion-demo

datasets: # in a folder beside this file
  simulated-eeg:
    path: simulated-eeg
    signals: "{subject}.hea"
    stages: "{subject}.csv"
    channels: {eeg: EEG Fpz-Cz, eeg2: EEG Pz-Oz}
    simulated: true

labels: five-stage
features: # one step for each channel
  - {step: eeg-synchrosqueezed, role: eeg}
  - {step: eeg-synchrosqueezed, role: eeg2}
normalize: none
balance: per-recording
embedding: diffusion # it can feed any model
model: diffusion-hmm
validation: leave-one-subject-out
seeds: 1..3
