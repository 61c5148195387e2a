datasets: {lab: {path: data, signals: "e{subject}.hea", stages: "e{subject}.csv", events: "events/e{subject}.csv", subjects: ages.csv, channels: {eeg: EEG Fpz-Cz, eeg2: EEG Pz-Oz}, simulated: true}}
labels: wake-rem-nrem
features: [eeg-synchrosqueezed, {step: eeg-synchrosqueezed, role: eeg2}]
trim_wake: 1
normalize: none
balance: per-recording
embedding: {coordinates: 2, neighbours: 0.5, bandwidth: 0.3}
model: {step: diffusion-hmm, codebook: 4}
validation: {scheme: leave-one-subject-out, nearest: {attribute: age, subjects: 1}}
