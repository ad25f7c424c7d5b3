version: 1
layout: teaching
synthetic: true
yard: {file: yard.csv}
history: {file: history.csv}
