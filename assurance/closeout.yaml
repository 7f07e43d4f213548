format: 1
title: Why Closeout can be trusted
programme: Closeout, verified by itself
