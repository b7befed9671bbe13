eps: ${eps}
