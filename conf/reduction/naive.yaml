eps: ${eps}           # the discount is 1 - eps
