# tests/run lays out this workspace: our protos, and beside them those of the Google.Api.CommonProtos package.
version: v2
modules:
  - path: protos
  - path: common
lint:
  use:
    - STANDARD
    - COMMENTS
  except:
    # Solve and StreamSolve take the same request.
    - RPC_REQUEST_RESPONSE_UNIQUE
    - RPC_REQUEST_STANDARD_NAME
    - RPC_RESPONSE_STANDARD_NAME
breaking:
  use:
    - FILE
  except:
    # The baseline lacks these two options. ContractTests checks that their values never change.
    - FILE_SAME_GO_PACKAGE
    - FILE_SAME_JAVA_PACKAGE
