# `sam build` runs this on a copy of the folder. npm checks each package against its hash in the lock.
build-ChromiumLayer:
	npm ci --ignore-scripts --no-audit --no-fund --loglevel=error
	node pack.mjs "$(ARTIFACTS_DIR)/chromium"
