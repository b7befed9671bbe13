eps: ${eps}
tau: null             # the chance of rising a level; null: sqrt(eps)
