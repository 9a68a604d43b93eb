version: "2"
linters:
  default: standard
  enable: [depguard, errorlint, misspell, unconvert, unparam]
  settings:
    # Imports point one way: cli, repl, tactics, onnx, core/kernel, the two engines, core/lang, solver.
    depguard:
      rules:
        solver:
          files: ["**/solver/**", "!$test"]
          deny:
            - {pkg: github.com/bolt-prover/bolt/, desc: the solver knows nothing of Bolt}
        trusted:
          files: ["**/core/**", "!$test"]
          deny:
            - {pkg: github.com/bolt-prover/bolt/tactics, desc: core/ trusts only itself and solver/}
            - {pkg: github.com/bolt-prover/bolt/repl, desc: core/ trusts only itself and solver/}
            - {pkg: github.com/bolt-prover/bolt/cli, desc: core/ trusts only itself and solver/}
            - {pkg: github.com/bolt-prover/bolt/accelerators, desc: core/ trusts only itself and solver/}
            - {pkg: github.com/bolt-prover/bolt/scripts, desc: core/ trusts only itself and solver/}
            - {pkg: github.com/bolt-prover/bolt/onnx, desc: core/ trusts only itself and solver/}
        lang:
          files: ["**/core/lang/**", "**/core/precision/**", "!$test"]
          deny:
            - {pkg: github.com/bolt-prover/bolt/core/kernel, desc: the language lies below the engines}
            - {pkg: github.com/bolt-prover/bolt/core/induct, desc: the language lies below the engines}
            - {pkg: github.com/bolt-prover/bolt/core/execute, desc: the language lies below the engines}
            - {pkg: github.com/bolt-prover/bolt/solver, desc: the language lies below the engines}
        induct:
          files: ["**/core/induct/**", "!$test"]
          deny:
            - {pkg: github.com/bolt-prover/bolt/core/kernel, desc: the engines share nothing past the language}
            - {pkg: github.com/bolt-prover/bolt/core/execute, desc: the engines share nothing past the language}
        execute:
          files: ["**/core/execute/**", "!$test"]
          deny:
            - {pkg: github.com/bolt-prover/bolt/core/kernel, desc: the engines share nothing past the language}
            - {pkg: github.com/bolt-prover/bolt/core/induct, desc: the engines share nothing past the language}
            - {pkg: github.com/bolt-prover/bolt/solver, desc: the engines share nothing past the language}
        onnx:
          files: ["**/onnx/**", "!$test"]
          deny:
            - {pkg: github.com/bolt-prover/bolt/tactics, desc: onnx/ only turns graphs into Hex}
            - {pkg: github.com/bolt-prover/bolt/repl, desc: onnx/ only turns graphs into Hex}
            - {pkg: github.com/bolt-prover/bolt/cli, desc: onnx/ only turns graphs into Hex}
        tactics:
          files: ["**/tactics/**", "!$test"]
          deny:
            - {pkg: github.com/bolt-prover/bolt/repl, desc: tactics know no terminal}
            - {pkg: github.com/bolt-prover/bolt/cli, desc: tactics know no terminal}
        repl:
          files: ["**/repl/**", "!$test"]
          deny:
            - {pkg: github.com/bolt-prover/bolt/cli, desc: the prompt lies below the subcommands}
        oracle:
          files: ["**/e2e/soak/oracle/**", "!$test"]
          list-mode: strict
          allow: [$gostd, github.com/bolt-prover/bolt/core/lang/hex, github.com/bolt-prover/bolt/core/lang/syntax]
        product:
          files: ["$all", "!**/e2e/**", "!$test"]
          deny:
            - {pkg: github.com/bolt-prover/bolt/e2e, desc: e2e/ is for tests}
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
