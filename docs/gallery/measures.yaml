# The loss and the accuracy on held-out rows stand side by side.
dataset: {name: digits-sparse, test: 0.3}
figures:
  - name: measures
    panels:
      - {y: test_loss}
      - {y: test_accuracy, zoom: true}
