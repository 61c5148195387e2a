datasets: {lab: {preset: slpdb, path: data, simulated: true}}
labels: wake-sleep
features: heart-persistence
model: linear-svm
validation: leave-one-subject-out
sweep: {labels: [wake-sleep], model.c: [0.1, 1]}
select: {metric: auc, folds: 2}
final: true
expect: [{kappa: 0.3, tolerance: 0.1}]
