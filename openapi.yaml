openapi: 3.1.0
info:
  title: conicd
  version: 0.1.0
  description: |-
    Solves conic optimisation problems, and their duals:

        minimise  x'Px/2 + c'x             maximise  -b'y - x'Px/2
        such that b - Ax in K1             such that s = Px + c + A'y in K2*
                  x in K2                            y in K1*

    Any variable may be integer. Try `POST /v1/solve` first. Every status of a solve is HTTP 200. Bodies may
    be gzipped. Unknown fields are refused, and values are never coerced. A key is needed only where the operator has
    set some.
servers:
  - url: /
security:
  - key: []
  - {}
tags:
  - name: solve
  - name: models
  - name: results
  - name: jobs
  - name: service
paths:
  /healthz:
    get:
      operationId: health
      summary: Whether the process is alive
      tags:
        - service
      security: []
      responses:
        "200":
          description: It is.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Health"
  /readyz:
    get:
      operationId: readiness
      summary: Whether it can take work
      tags:
        - service
      security: []
      responses:
        "200":
          description: It is.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Readiness"
        "503":
          description: It is not.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Readiness"
  /metrics:
    get:
      operationId: metrics
      summary: Metrics for Prometheus
      tags:
        - service
      security: []
      responses:
        "200":
          description: This process's metrics.
          content:
            text/plain:
              schema:
                type: string
  /v1/solve:
    post:
      operationId: solveonce
      summary: Solve a problem or a model file, and store nothing
      tags:
        - solve
      description: Settings go in the body, or for a file in the query. The solve is cancelled if the caller goes.
      parameters:
        - schema:
            enum:
              - cbf
              - sdpa
              - mps
              - mof
              - lp
              - mat
            type: string
          in: query
          name: format
          required: false
          description: The format of a model file. Recognised by its content if absent.
        - schema:
            type: boolean
          in: query
          name: relax
          required: false
          description: Whether integer variables may take any value, and binary ones any from 0 to 1. False if absent.
        - schema:
            type: number
            minimum: 1e-14
            maximum: 0.01
            format: double
          in: query
          name: tolerance
          required: false
          description: The bound on the relative residuals and gap of an Optimal answer. 1e-8 if absent.
        - schema:
            type: integer
            minimum: 0
            format: int64
          in: query
          name: max_iterations
          required: false
          description: Counted over all attempts. 500 if absent.
        - schema:
            type: number
            exclusiveMinimum: 0
            format: double
          in: query
          name: time_limit
          required: false
          description: In seconds, not counting any wait for a worker. The service's longest solve if absent.
        - schema:
            type: boolean
          in: query
          name: warm_start
          required: false
          description: Whether to start from the model's last solution. True if absent.
        - schema:
            type: boolean
          in: query
          name: presolve
          required: false
          description: Whether to simplify the problem first. True if absent.
        - schema:
            type: boolean
          in: query
          name: polish
          required: false
          description: Whether to go on to a vertex of a linear program, or else to an exact active set. False if absent.
        - schema:
            type: integer
            minimum: 1
            format: int64
          in: query
          name: threads
          required: false
          description: The most threads that the solve may use. Those that are idle if absent.
        - schema:
            type: number
            minimum: 0
            maximum: 1
            format: double
          in: query
          name: relative_gap
          required: false
          description: "With integer variables: how near the bound must come, as a share of the objective. 0.0001 if absent."
        - schema:
            type: number
            minimum: 0
            format: double
          in: query
          name: absolute_gap
          required: false
          description: A distance that is near enough too. 0 if absent.
        - schema:
            type: integer
            minimum: 0
            format: int64
          in: query
          name: max_nodes
          required: false
          description: The most nodes of the tree. No limit if absent.
      requestBody:
        required: true
        description: A file may also be the one part of a `multipart/form-data` body.
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/ProblemWithSettings"
            examples:
              linear:
                summary: "LP: minimise x + y with 2x + y ≥ 4 and x + 3y ≥ 6. The answer is 2.8"
                value:
                  c:
                    - 1
                    - 1
                  A:
                    - - 2
                      - 1
                    - - 1
                      - 3
                  b:
                    - 4
                    - 6
                  constr_cones:
                    - cone: NonPos
                      indices:
                        - 0
                        - 1
                  var_cones:
                    - cone: NonNeg
                      indices:
                        - 0
                        - 1
              second_order:
                summary: "SOCP: the length of (3, 4). The answer is 5"
                value:
                  c:
                    - 1
                  A:
                    - - -1
                    - - 0
                    - - 0
                  b:
                    - 0
                    - 3
                    - 4
                  constr_cones:
                    - cone: SOC
                      indices:
                        - 0
                        - 1
                        - 2
                  var_cones:
                    - cone: Free
                      indices:
                        - 0
              semidefinite:
                summary: "SDP: the largest eigenvalue of [2 1 0; 1 2 0; 0 0 1]. The answer is 3"
                value:
                  c:
                    - 1
                  A:
                    - - -1
                    - - 0
                    - - 0
                    - - -1
                    - - 0
                    - - -1
                  b:
                    - -2
                    - -1.4142135623730951
                    - 0
                    - -2
                    - 0
                    - -1
                  constr_cones:
                    - cone: SDP
                      indices:
                        start: 0
                        length: 6
                  var_cones:
                    - cone: Free
                      indices:
                        - 0
              exponential:
                summary: "Exponential: the least z with exp(1) ≤ z. The answer is 2.71828"
                value:
                  c:
                    - 1
                  A:
                    - - 0
                    - - 0
                    - - -1
                  b:
                    - 1
                    - 1
                    - 0
                  constr_cones:
                    - cone: ExpPrimal
                      indices:
                        - 0
                        - 1
                        - 2
                  var_cones:
                    - cone: Free
                      indices:
                        - 0
              integer:
                summary: "Integers: the whole point nearest to (1.4, 2.7) with x + y ≤ 3. The answer is 0.8062258, at (1, 2)"
                value:
                  c:
                    - 0
                    - 0
                    - 1
                  A:
                    - - 1
                      - 1
                      - 0
                    - - 0
                      - 0
                      - -1
                    - - 1
                      - 0
                      - 0
                    - - 0
                      - 1
                      - 0
                  b:
                    - 3
                    - 0
                    - 1.4
                    - 2.7
                  constr_cones:
                    - cone: NonNeg
                      indices:
                        - 0
                    - cone: SOC
                      indices:
                        - 1
                        - 2
                        - 3
                  var_cones:
                    - cone: Free
                      indices:
                        - 0
                        - 1
                        - 2
                  integers:
                    - 0
                    - 1
              infeasible:
                summary: "Infeasible: x ≤ 1 and x ≥ 2"
                value:
                  c:
                    - 1
                  A:
                    - - 1
                    - - 1
                  b:
                    - 1
                    - 2
                  constr_cones:
                    - cone: NonNeg
                      indices:
                        - 0
                    - cone: NonPos
                      indices:
                        - 1
                  var_cones:
                    - cone: Free
                      indices:
                        - 0
          application/octet-stream:
            schema:
              type: string
              format: binary
              description: An MPS, QPS, LP, CBF, SDPA, MathOptFormat or SeDuMi .mat file, plain or compressed.
          application/cbor:
            schema:
              $ref: "#/components/schemas/ProblemWithSettings"
      responses:
        "200":
          description: The result, whatever its status. As CSV it has the columns kind, name, value and dual.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Result"
            application/cbor:
              schema:
                $ref: "#/components/schemas/Result"
            text/csv:
              schema:
                $ref: "#/components/schemas/Result"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "413":
          description: A stated limit is passed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
  /v1/models/{id}/solve:
    post:
      operationId: solve
      summary: Solve a model, warm if it was solved before
      tags:
        - solve
      description: It solves the version that is there when the request arrives. If that has a result for the same settings,
        that comes back at once. `changes` are stored as one new version, which is then solved.
      parameters:
        - schema:
            type: number
            minimum: 1e-14
            maximum: 0.01
            format: double
          in: query
          name: tolerance
          required: false
          description: The bound on the relative residuals and gap of an Optimal answer. 1e-8 if absent.
        - schema:
            type: integer
            minimum: 0
            format: int64
          in: query
          name: max_iterations
          required: false
          description: Counted over all attempts. 500 if absent.
        - schema:
            type: number
            exclusiveMinimum: 0
            format: double
          in: query
          name: time_limit
          required: false
          description: In seconds, not counting any wait for a worker. The service's longest solve if absent.
        - schema:
            type: boolean
          in: query
          name: warm_start
          required: false
          description: Whether to start from the model's last solution. True if absent.
        - schema:
            type: boolean
          in: query
          name: presolve
          required: false
          description: Whether to simplify the problem first. True if absent.
        - schema:
            type: boolean
          in: query
          name: polish
          required: false
          description: Whether to go on to a vertex of a linear program, or else to an exact active set. False if absent.
        - schema:
            type: integer
            minimum: 1
            format: int64
          in: query
          name: threads
          required: false
          description: The most threads that the solve may use. Those that are idle if absent.
        - schema:
            type: number
            minimum: 0
            maximum: 1
            format: double
          in: query
          name: relative_gap
          required: false
          description: "With integer variables: how near the bound must come, as a share of the objective. 0.0001 if absent."
        - schema:
            type: number
            minimum: 0
            format: double
          in: query
          name: absolute_gap
          required: false
          description: A distance that is near enough too. 0 if absent.
        - schema:
            type: integer
            minimum: 0
            format: int64
          in: query
          name: max_nodes
          required: false
          description: The most nodes of the tree. No limit if absent.
        - schema:
            type: boolean
          in: query
          name: relax
          required: false
          description: Whether integer variables may take any value, and binary ones any from 0 to 1. False if absent.
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
        - schema:
            type: string
          in: header
          name: if-match
          required: false
          description: The model's ETag as you last saw it. If it has changed, the answer is 412.
        - schema:
            type: string
            minLength: 1
            maxLength: 255
          in: header
          name: idempotency-key
          required: false
          description: A unique word of yours. The same request with it again gets the first answer, and changes nothing.
      requestBody:
        required: false
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/SolveRequest"
            example:
              changes:
                b:
                  - 4
                  - 7
                A:
                  rows:
                    - 0
                  cols:
                    - 1
                  values:
                    - 1.5
              settings:
                tolerance: 1e-8
          application/cbor:
            schema:
              $ref: "#/components/schemas/SolveRequest"
      responses:
        "200":
          description: The result, whatever its status. As CSV it has the columns kind, name, value and dual.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Result"
            application/cbor:
              schema:
                $ref: "#/components/schemas/Result"
            text/csv:
              schema:
                $ref: "#/components/schemas/Result"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "409":
          description: What is asked for does not exist in the present state.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "412":
          description: If-Match failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "413":
          description: A stated limit is passed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "422":
          description: The Idempotency-Key was used for another request.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "507":
          description: The store is full.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
  /v1/models/{id}/sweep:
    post:
      operationId: sweep
      summary: Solve many variations of a model, and leave it as it was
      tags:
        - solve
      description: 'With `Accept: application/x-ndjson`, each result is a line, sent when it is ready; a failure midway is a
        last line `{"error": …}`.'
      parameters:
        - schema:
            type: number
            minimum: 1e-14
            maximum: 0.01
            format: double
          in: query
          name: tolerance
          required: false
          description: The bound on the relative residuals and gap of an Optimal answer. 1e-8 if absent.
        - schema:
            type: integer
            minimum: 0
            format: int64
          in: query
          name: max_iterations
          required: false
          description: Counted over all attempts. 500 if absent.
        - schema:
            type: number
            exclusiveMinimum: 0
            format: double
          in: query
          name: time_limit
          required: false
          description: In seconds, not counting any wait for a worker. The service's longest solve if absent.
        - schema:
            type: boolean
          in: query
          name: warm_start
          required: false
          description: Whether to start from the model's last solution. True if absent.
        - schema:
            type: boolean
          in: query
          name: presolve
          required: false
          description: Whether to simplify the problem first. True if absent.
        - schema:
            type: boolean
          in: query
          name: polish
          required: false
          description: Whether to go on to a vertex of a linear program, or else to an exact active set. False if absent.
        - schema:
            type: integer
            minimum: 1
            format: int64
          in: query
          name: threads
          required: false
          description: The most threads that the solve may use. Those that are idle if absent.
        - schema:
            type: number
            minimum: 0
            maximum: 1
            format: double
          in: query
          name: relative_gap
          required: false
          description: "With integer variables: how near the bound must come, as a share of the objective. 0.0001 if absent."
        - schema:
            type: number
            minimum: 0
            format: double
          in: query
          name: absolute_gap
          required: false
          description: A distance that is near enough too. 0 if absent.
        - schema:
            type: integer
            minimum: 0
            format: int64
          in: query
          name: max_nodes
          required: false
          description: The most nodes of the tree. No limit if absent.
        - schema:
            type: boolean
          in: query
          name: relax
          required: false
          description: Whether integer variables may take any value, and binary ones any from 0 to 1. False if absent.
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
        - schema:
            type: string
          in: header
          name: if-match
          required: false
          description: The model's ETag as you last saw it. If it has changed, the answer is 412.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/SweepRequest"
            example:
              cases:
                - b:
                    - 4
                    - 7
                - b:
                    indices:
                      - 1
                    values:
                      - 8
              vectors:
                - x
          application/cbor:
            schema:
              $ref: "#/components/schemas/SweepRequest"
      responses:
        "200":
          description: A result for each case.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/SweepResults"
            application/cbor:
              schema:
                $ref: "#/components/schemas/SweepResults"
            application/x-ndjson:
              schema:
                $ref: "#/components/schemas/SweepResult"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "412":
          description: If-Match failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "413":
          description: A stated limit is passed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
  /v1/cones:
    get:
      operationId: supportedcones
      summary: The names of the cones
      tags:
        - solve
      responses:
        "200":
          description: All are valid on both sides.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Cones"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
  /v1/models:
    post:
      operationId: loadproblem
      summary: Load a problem under a new id
      tags:
        - models
      parameters:
        - schema:
            enum:
              - cbf
              - sdpa
              - mps
              - mof
              - lp
              - mat
            type: string
          in: query
          name: format
          required: false
          description: The format of a model file. Recognised by its content if absent.
        - schema:
            type: boolean
          in: query
          name: relax
          required: false
          description: Whether integer variables may take any value, and binary ones any from 0 to 1. False if absent.
        - schema:
            type: string
            minLength: 1
            maxLength: 255
          in: header
          name: idempotency-key
          required: false
          description: A unique word of yours. The same request with it again gets the first answer, and changes nothing.
      requestBody:
        required: true
        description: A file may also be the one part of a `multipart/form-data` body.
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Problem"
            examples:
              linear:
                summary: "LP: minimise x + y with 2x + y ≥ 4 and x + 3y ≥ 6. The answer is 2.8"
                value:
                  c:
                    - 1
                    - 1
                  A:
                    - - 2
                      - 1
                    - - 1
                      - 3
                  b:
                    - 4
                    - 6
                  constr_cones:
                    - cone: NonPos
                      indices:
                        - 0
                        - 1
                  var_cones:
                    - cone: NonNeg
                      indices:
                        - 0
                        - 1
              second_order:
                summary: "SOCP: the length of (3, 4). The answer is 5"
                value:
                  c:
                    - 1
                  A:
                    - - -1
                    - - 0
                    - - 0
                  b:
                    - 0
                    - 3
                    - 4
                  constr_cones:
                    - cone: SOC
                      indices:
                        - 0
                        - 1
                        - 2
                  var_cones:
                    - cone: Free
                      indices:
                        - 0
              semidefinite:
                summary: "SDP: the largest eigenvalue of [2 1 0; 1 2 0; 0 0 1]. The answer is 3"
                value:
                  c:
                    - 1
                  A:
                    - - -1
                    - - 0
                    - - 0
                    - - -1
                    - - 0
                    - - -1
                  b:
                    - -2
                    - -1.4142135623730951
                    - 0
                    - -2
                    - 0
                    - -1
                  constr_cones:
                    - cone: SDP
                      indices:
                        start: 0
                        length: 6
                  var_cones:
                    - cone: Free
                      indices:
                        - 0
              exponential:
                summary: "Exponential: the least z with exp(1) ≤ z. The answer is 2.71828"
                value:
                  c:
                    - 1
                  A:
                    - - 0
                    - - 0
                    - - -1
                  b:
                    - 1
                    - 1
                    - 0
                  constr_cones:
                    - cone: ExpPrimal
                      indices:
                        - 0
                        - 1
                        - 2
                  var_cones:
                    - cone: Free
                      indices:
                        - 0
              integer:
                summary: "Integers: the whole point nearest to (1.4, 2.7) with x + y ≤ 3. The answer is 0.8062258, at (1, 2)"
                value:
                  c:
                    - 0
                    - 0
                    - 1
                  A:
                    - - 1
                      - 1
                      - 0
                    - - 0
                      - 0
                      - -1
                    - - 1
                      - 0
                      - 0
                    - - 0
                      - 1
                      - 0
                  b:
                    - 3
                    - 0
                    - 1.4
                    - 2.7
                  constr_cones:
                    - cone: NonNeg
                      indices:
                        - 0
                    - cone: SOC
                      indices:
                        - 1
                        - 2
                        - 3
                  var_cones:
                    - cone: Free
                      indices:
                        - 0
                        - 1
                        - 2
                  integers:
                    - 0
                    - 1
              infeasible:
                summary: "Infeasible: x ≤ 1 and x ≥ 2"
                value:
                  c:
                    - 1
                  A:
                    - - 1
                    - - 1
                  b:
                    - 1
                    - 2
                  constr_cones:
                    - cone: NonNeg
                      indices:
                        - 0
                    - cone: NonPos
                      indices:
                        - 1
                  var_cones:
                    - cone: Free
                      indices:
                        - 0
          application/octet-stream:
            schema:
              type: string
              format: binary
              description: An MPS, QPS, LP, CBF, SDPA, MathOptFormat or SeDuMi .mat file, plain or compressed.
          application/cbor:
            schema:
              $ref: "#/components/schemas/Problem"
      responses:
        "201":
          description: The model.
          headers:
            ETag:
              schema:
                type: string
              description: For If-Match.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Model"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "413":
          description: A stated limit is passed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "422":
          description: The Idempotency-Key was used for another request.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "507":
          description: The store is full.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
    get:
      operationId: listmodels
      summary: List your models, by id
      tags:
        - models
      parameters:
        - schema:
            type: integer
            minimum: 1
            maximum: 1000
            format: int64
          in: query
          name: limit
          required: false
          description: 100 if absent.
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          in: query
          name: after
          required: false
          description: The `next` of the page before.
      responses:
        "200":
          description: A page.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ModelPage"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
  /v1/models/{id}:
    put:
      operationId: replaceproblem
      summary: Load a problem under your own id, or replace it
      tags:
        - models
      parameters:
        - schema:
            enum:
              - cbf
              - sdpa
              - mps
              - mof
              - lp
              - mat
            type: string
          in: query
          name: format
          required: false
          description: The format of a model file. Recognised by its content if absent.
        - schema:
            type: boolean
          in: query
          name: relax
          required: false
          description: Whether integer variables may take any value, and binary ones any from 0 to 1. False if absent.
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
        - schema:
            type: string
          in: header
          name: if-match
          required: false
          description: The model's ETag as you last saw it. If it has changed, the answer is 412.
        - schema:
            type: string
            minLength: 1
            maxLength: 255
          in: header
          name: idempotency-key
          required: false
          description: A unique word of yours. The same request with it again gets the first answer, and changes nothing.
      requestBody:
        required: true
        description: A file may also be the one part of a `multipart/form-data` body.
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Problem"
            examples:
              linear:
                summary: "LP: minimise x + y with 2x + y ≥ 4 and x + 3y ≥ 6. The answer is 2.8"
                value:
                  c:
                    - 1
                    - 1
                  A:
                    - - 2
                      - 1
                    - - 1
                      - 3
                  b:
                    - 4
                    - 6
                  constr_cones:
                    - cone: NonPos
                      indices:
                        - 0
                        - 1
                  var_cones:
                    - cone: NonNeg
                      indices:
                        - 0
                        - 1
              second_order:
                summary: "SOCP: the length of (3, 4). The answer is 5"
                value:
                  c:
                    - 1
                  A:
                    - - -1
                    - - 0
                    - - 0
                  b:
                    - 0
                    - 3
                    - 4
                  constr_cones:
                    - cone: SOC
                      indices:
                        - 0
                        - 1
                        - 2
                  var_cones:
                    - cone: Free
                      indices:
                        - 0
              semidefinite:
                summary: "SDP: the largest eigenvalue of [2 1 0; 1 2 0; 0 0 1]. The answer is 3"
                value:
                  c:
                    - 1
                  A:
                    - - -1
                    - - 0
                    - - 0
                    - - -1
                    - - 0
                    - - -1
                  b:
                    - -2
                    - -1.4142135623730951
                    - 0
                    - -2
                    - 0
                    - -1
                  constr_cones:
                    - cone: SDP
                      indices:
                        start: 0
                        length: 6
                  var_cones:
                    - cone: Free
                      indices:
                        - 0
              exponential:
                summary: "Exponential: the least z with exp(1) ≤ z. The answer is 2.71828"
                value:
                  c:
                    - 1
                  A:
                    - - 0
                    - - 0
                    - - -1
                  b:
                    - 1
                    - 1
                    - 0
                  constr_cones:
                    - cone: ExpPrimal
                      indices:
                        - 0
                        - 1
                        - 2
                  var_cones:
                    - cone: Free
                      indices:
                        - 0
              integer:
                summary: "Integers: the whole point nearest to (1.4, 2.7) with x + y ≤ 3. The answer is 0.8062258, at (1, 2)"
                value:
                  c:
                    - 0
                    - 0
                    - 1
                  A:
                    - - 1
                      - 1
                      - 0
                    - - 0
                      - 0
                      - -1
                    - - 1
                      - 0
                      - 0
                    - - 0
                      - 1
                      - 0
                  b:
                    - 3
                    - 0
                    - 1.4
                    - 2.7
                  constr_cones:
                    - cone: NonNeg
                      indices:
                        - 0
                    - cone: SOC
                      indices:
                        - 1
                        - 2
                        - 3
                  var_cones:
                    - cone: Free
                      indices:
                        - 0
                        - 1
                        - 2
                  integers:
                    - 0
                    - 1
              infeasible:
                summary: "Infeasible: x ≤ 1 and x ≥ 2"
                value:
                  c:
                    - 1
                  A:
                    - - 1
                    - - 1
                  b:
                    - 1
                    - 2
                  constr_cones:
                    - cone: NonNeg
                      indices:
                        - 0
                    - cone: NonPos
                      indices:
                        - 1
                  var_cones:
                    - cone: Free
                      indices:
                        - 0
          application/octet-stream:
            schema:
              type: string
              format: binary
              description: An MPS, QPS, LP, CBF, SDPA, MathOptFormat or SeDuMi .mat file, plain or compressed.
          application/cbor:
            schema:
              $ref: "#/components/schemas/Problem"
      responses:
        "200":
          description: The model.
          headers:
            ETag:
              schema:
                type: string
              description: For If-Match.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Model"
        "201":
          description: The model.
          headers:
            ETag:
              schema:
                type: string
              description: For If-Match.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Model"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "412":
          description: If-Match failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "413":
          description: A stated limit is passed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "422":
          description: The Idempotency-Key was used for another request.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "507":
          description: The store is full.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
    get:
      operationId: getmodel
      summary: Describe a model
      tags:
        - models
      parameters:
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
      responses:
        "200":
          description: The model.
          headers:
            ETag:
              schema:
                type: string
              description: For If-Match.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Model"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
    delete:
      operationId: freemodel
      summary: Delete a model
      tags:
        - models
      parameters:
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
        - schema:
            type: string
          in: header
          name: if-match
          required: false
          description: The model's ETag as you last saw it. If it has changed, the answer is 412.
        - schema:
            type: string
            minLength: 1
            maxLength: 255
          in: header
          name: idempotency-key
          required: false
          description: A unique word of yours. The same request with it again gets the first answer, and changes nothing.
      responses:
        "204":
          description: It is gone.
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "412":
          description: If-Match failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "422":
          description: The Idempotency-Key was used for another request.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "507":
          description: The store is full.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
  /v1/models/{id}/b:
    put:
      operationId: setbvec
      summary: Replace b
      tags:
        - models
      parameters:
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
        - schema:
            type: string
          in: header
          name: if-match
          required: false
          description: The model's ETag as you last saw it. If it has changed, the answer is 412.
        - schema:
            type: string
            minLength: 1
            maxLength: 255
          in: header
          name: idempotency-key
          required: false
          description: A unique word of yours. The same request with it again gets the first answer, and changes nothing.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/NewB"
            example:
              b:
                - 4
                - 7
          application/cbor:
            schema:
              $ref: "#/components/schemas/NewB"
      responses:
        "200":
          description: The model.
          headers:
            ETag:
              schema:
                type: string
              description: For If-Match.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Model"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "412":
          description: If-Match failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "413":
          description: A stated limit is passed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "422":
          description: The Idempotency-Key was used for another request.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "507":
          description: The store is full.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
    patch:
      operationId: patchbvec
      summary: Change a few entries of b
      tags:
        - models
      parameters:
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
        - schema:
            type: string
          in: header
          name: if-match
          required: false
          description: The model's ETag as you last saw it. If it has changed, the answer is 412.
        - schema:
            type: string
            minLength: 1
            maxLength: 255
          in: header
          name: idempotency-key
          required: false
          description: A unique word of yours. The same request with it again gets the first answer, and changes nothing.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/SparseChange"
            example:
              indices:
                - 1
              values:
                - 7
          application/cbor:
            schema:
              $ref: "#/components/schemas/SparseChange"
      responses:
        "200":
          description: The model.
          headers:
            ETag:
              schema:
                type: string
              description: For If-Match.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Model"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "412":
          description: If-Match failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "413":
          description: A stated limit is passed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "422":
          description: The Idempotency-Key was used for another request.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "507":
          description: The store is full.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
  /v1/models/{id}/c:
    put:
      operationId: setcvec
      summary: Replace c
      tags:
        - models
      parameters:
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
        - schema:
            type: string
          in: header
          name: if-match
          required: false
          description: The model's ETag as you last saw it. If it has changed, the answer is 412.
        - schema:
            type: string
            minLength: 1
            maxLength: 255
          in: header
          name: idempotency-key
          required: false
          description: A unique word of yours. The same request with it again gets the first answer, and changes nothing.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/NewC"
            example:
              c:
                - 4
                - 7
          application/cbor:
            schema:
              $ref: "#/components/schemas/NewC"
      responses:
        "200":
          description: The model.
          headers:
            ETag:
              schema:
                type: string
              description: For If-Match.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Model"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "412":
          description: If-Match failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "413":
          description: A stated limit is passed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "422":
          description: The Idempotency-Key was used for another request.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "507":
          description: The store is full.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
    patch:
      operationId: patchcvec
      summary: Change a few entries of c
      tags:
        - models
      parameters:
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
        - schema:
            type: string
          in: header
          name: if-match
          required: false
          description: The model's ETag as you last saw it. If it has changed, the answer is 412.
        - schema:
            type: string
            minLength: 1
            maxLength: 255
          in: header
          name: idempotency-key
          required: false
          description: A unique word of yours. The same request with it again gets the first answer, and changes nothing.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/SparseChange"
            example:
              indices:
                - 1
              values:
                - 7
          application/cbor:
            schema:
              $ref: "#/components/schemas/SparseChange"
      responses:
        "200":
          description: The model.
          headers:
            ETag:
              schema:
                type: string
              description: For If-Match.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Model"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "412":
          description: If-Match failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "413":
          description: A stated limit is passed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "422":
          description: The Idempotency-Key was used for another request.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "507":
          description: The store is full.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
  /v1/models/{id}/A:
    put:
      operationId: setAmatrix
      summary: Replace A
      tags:
        - models
      parameters:
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
        - schema:
            type: string
          in: header
          name: if-match
          required: false
          description: The model's ETag as you last saw it. If it has changed, the answer is 412.
        - schema:
            type: string
            minLength: 1
            maxLength: 255
          in: header
          name: idempotency-key
          required: false
          description: A unique word of yours. The same request with it again gets the first answer, and changes nothing.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/NewA"
            example:
              A:
                - - 2
                  - 1.5
                - - 1
                  - 3
          application/cbor:
            schema:
              $ref: "#/components/schemas/NewA"
      responses:
        "200":
          description: The model.
          headers:
            ETag:
              schema:
                type: string
              description: For If-Match.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Model"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "412":
          description: If-Match failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "413":
          description: A stated limit is passed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "422":
          description: The Idempotency-Key was used for another request.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "507":
          description: The store is full.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
    patch:
      operationId: changeAmatrix
      summary: Change a few entries of A
      tags:
        - models
      parameters:
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
        - schema:
            type: string
          in: header
          name: if-match
          required: false
          description: The model's ETag as you last saw it. If it has changed, the answer is 412.
        - schema:
            type: string
            minLength: 1
            maxLength: 255
          in: header
          name: idempotency-key
          required: false
          description: A unique word of yours. The same request with it again gets the first answer, and changes nothing.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/EntriesChange"
            example:
              rows:
                - 1
              cols:
                - 1
              values:
                - 4
          application/cbor:
            schema:
              $ref: "#/components/schemas/EntriesChange"
      responses:
        "200":
          description: The model.
          headers:
            ETag:
              schema:
                type: string
              description: For If-Match.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Model"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "412":
          description: If-Match failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "413":
          description: A stated limit is passed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "422":
          description: The Idempotency-Key was used for another request.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "507":
          description: The store is full.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
  /v1/models/{id}/P:
    put:
      operationId: setPmatrix
      summary: Replace P
      tags:
        - models
      parameters:
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
        - schema:
            type: string
          in: header
          name: if-match
          required: false
          description: The model's ETag as you last saw it. If it has changed, the answer is 412.
        - schema:
            type: string
            minLength: 1
            maxLength: 255
          in: header
          name: idempotency-key
          required: false
          description: A unique word of yours. The same request with it again gets the first answer, and changes nothing.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/NewP"
            example:
              P:
                - - 1
                  - 0
                - - 0
                  - 1
          application/cbor:
            schema:
              $ref: "#/components/schemas/NewP"
      responses:
        "200":
          description: The model.
          headers:
            ETag:
              schema:
                type: string
              description: For If-Match.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Model"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "412":
          description: If-Match failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "413":
          description: A stated limit is passed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "422":
          description: The Idempotency-Key was used for another request.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "507":
          description: The store is full.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
    patch:
      operationId: changePmatrix
      summary: Change a few entries of P
      tags:
        - models
      parameters:
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
        - schema:
            type: string
          in: header
          name: if-match
          required: false
          description: The model's ETag as you last saw it. If it has changed, the answer is 412.
        - schema:
            type: string
            minLength: 1
            maxLength: 255
          in: header
          name: idempotency-key
          required: false
          description: A unique word of yours. The same request with it again gets the first answer, and changes nothing.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/EntriesChange"
            example:
              rows:
                - 1
              cols:
                - 1
              values:
                - 4
          application/cbor:
            schema:
              $ref: "#/components/schemas/EntriesChange"
      responses:
        "200":
          description: The model.
          headers:
            ETag:
              schema:
                type: string
              description: For If-Match.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Model"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "412":
          description: If-Match failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "413":
          description: A stated limit is passed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "422":
          description: The Idempotency-Key was used for another request.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "507":
          description: The store is full.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
  /v1/models/{id}/constraints:
    post:
      operationId: addconstraints
      summary: Add rows
      tags:
        - models
      description: They come after the others, and the next solve goes on from the last solution.
      parameters:
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
        - schema:
            type: string
          in: header
          name: if-match
          required: false
          description: The model's ETag as you last saw it. If it has changed, the answer is 412.
        - schema:
            type: string
            minLength: 1
            maxLength: 255
          in: header
          name: idempotency-key
          required: false
          description: A unique word of yours. The same request with it again gets the first answer, and changes nothing.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/NewConstraints"
            example:
              A:
                - - 1
                  - 1
              b:
                - 3
              constr_cones:
                - cone: NonPos
                  indices:
                    - 0
          application/cbor:
            schema:
              $ref: "#/components/schemas/NewConstraints"
      responses:
        "200":
          description: The model.
          headers:
            ETag:
              schema:
                type: string
              description: For If-Match.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Model"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "412":
          description: If-Match failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "413":
          description: A stated limit is passed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "422":
          description: The Idempotency-Key was used for another request.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "507":
          description: The store is full.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
  /v1/models/{id}/variables:
    post:
      operationId: addvariables
      summary: Add variables
      tags:
        - models
      description: They come after the others, and the next solve goes on from the last solution.
      parameters:
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
        - schema:
            type: string
          in: header
          name: if-match
          required: false
          description: The model's ETag as you last saw it. If it has changed, the answer is 412.
        - schema:
            type: string
            minLength: 1
            maxLength: 255
          in: header
          name: idempotency-key
          required: false
          description: A unique word of yours. The same request with it again gets the first answer, and changes nothing.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/NewVariables"
            example:
              c:
                - 1
              A:
                - - 2
                - - 2
              var_cones:
                - cone: NonNeg
                  indices:
                    - 0
          application/cbor:
            schema:
              $ref: "#/components/schemas/NewVariables"
      responses:
        "200":
          description: The model.
          headers:
            ETag:
              schema:
                type: string
              description: For If-Match.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Model"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "412":
          description: If-Match failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "413":
          description: A stated limit is passed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "422":
          description: The Idempotency-Key was used for another request.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "507":
          description: The store is full.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
  /v1/models/{id}/vartype:
    put:
      operationId: setvartype
      summary: Say which variables are integer, and which binary
      tags:
        - models
      parameters:
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
        - schema:
            type: string
          in: header
          name: if-match
          required: false
          description: The model's ETag as you last saw it. If it has changed, the answer is 412.
        - schema:
            type: string
            minLength: 1
            maxLength: 255
          in: header
          name: idempotency-key
          required: false
          description: A unique word of yours. The same request with it again gets the first answer, and changes nothing.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/VariableTypes"
            example:
              integers:
                - 0
                - 1
          application/cbor:
            schema:
              $ref: "#/components/schemas/VariableTypes"
      responses:
        "200":
          description: The model.
          headers:
            ETag:
              schema:
                type: string
              description: For If-Match.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Model"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "412":
          description: If-Match failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "413":
          description: A stated limit is passed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "422":
          description: The Idempotency-Key was used for another request.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "507":
          description: The store is full.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
  /v1/models/{id}/start:
    put:
      operationId: setwarmstart
      summary: Give the next solve its starting point
      tags:
        - models
      parameters:
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
        - schema:
            type: string
          in: header
          name: if-match
          required: false
          description: The model's ETag as you last saw it. If it has changed, the answer is 412.
        - schema:
            type: string
            minLength: 1
            maxLength: 255
          in: header
          name: idempotency-key
          required: false
          description: A unique word of yours. The same request with it again gets the first answer, and changes nothing.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Start"
            example:
              x:
                - 1.2
                - 1.6
          application/cbor:
            schema:
              $ref: "#/components/schemas/Start"
      responses:
        "200":
          description: The model.
          headers:
            ETag:
              schema:
                type: string
              description: For If-Match.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Model"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "412":
          description: If-Match failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "413":
          description: A stated limit is passed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "422":
          description: The Idempotency-Key was used for another request.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "507":
          description: The store is full.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
  /v1/models/{id}/problem:
    get:
      operationId: getproblem
      summary: Download a model as JSON or CBF
      tags:
        - models
      parameters:
        - schema:
            enum:
              - json
              - cbf
            type: string
          in: query
          name: format
          required: false
          description: json if absent.
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
      responses:
        "200":
          description: The problem, with its present numbers.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Problem"
            application/cbor:
              schema:
                $ref: "#/components/schemas/Problem"
            text/plain:
              schema:
                type: string
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "409":
          description: What is asked for does not exist in the present state.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
  /v1/models/{id}/solution:
    get:
      operationId: getsolution
      summary: The result for the model's present version
      tags:
        - results
      parameters:
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
      responses:
        "200":
          description: Never that of an earlier version. As CSV it has the columns kind, name, value and dual.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Result"
            application/cbor:
              schema:
                $ref: "#/components/schemas/Result"
            text/csv:
              schema:
                $ref: "#/components/schemas/Result"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "409":
          description: What is asked for does not exist in the present state.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
  /v1/models/{id}/dual:
    get:
      operationId: getdual
      summary: y, the duals of the constraints
      tags:
        - results
      parameters:
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
      responses:
        "200":
          description: Never that of an earlier version.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Dual"
            application/cbor:
              schema:
                $ref: "#/components/schemas/Dual"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "409":
          description: What is asked for does not exist in the present state.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
  /v1/models/{id}/vardual:
    get:
      operationId: getvardual
      summary: s, the duals of the variables' cones
      tags:
        - results
      parameters:
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
      responses:
        "200":
          description: Never that of an earlier version.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/VarDual"
            application/cbor:
              schema:
                $ref: "#/components/schemas/VarDual"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "409":
          description: What is asked for does not exist in the present state.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
  /v1/models/{id}/report:
    get:
      operationId: getreport
      summary: A page that shows the model and its result
      tags:
        - results
      parameters:
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
      responses:
        "200":
          description: One self-contained page.
          content:
            text/html:
              schema:
                type: string
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
  /v1/models/{id}/ranges:
    get:
      operationId: getranges
      summary: How far each entry of b and c can move with the same optimal basis
      tags:
        - results
      description: For a linear program whose present version has an `Optimal` result. Each entry moves alone.
      parameters:
        - schema:
            type: number
            minimum: 1e-14
            maximum: 0.01
            format: double
          in: query
          name: tolerance
          required: false
          description: The bound on the relative residuals and gap of an Optimal answer. 1e-8 if absent.
        - schema:
            type: integer
            minimum: 0
            format: int64
          in: query
          name: max_iterations
          required: false
          description: Counted over all attempts. 500 if absent.
        - schema:
            type: number
            exclusiveMinimum: 0
            format: double
          in: query
          name: time_limit
          required: false
          description: In seconds, not counting any wait for a worker. The service's longest solve if absent.
        - schema:
            type: boolean
          in: query
          name: warm_start
          required: false
          description: Whether to start from the model's last solution. True if absent.
        - schema:
            type: boolean
          in: query
          name: presolve
          required: false
          description: Whether to simplify the problem first. True if absent.
        - schema:
            type: boolean
          in: query
          name: polish
          required: false
          description: Whether to go on to a vertex of a linear program, or else to an exact active set. False if absent.
        - schema:
            type: integer
            minimum: 1
            format: int64
          in: query
          name: threads
          required: false
          description: The most threads that the solve may use. Those that are idle if absent.
        - schema:
            type: number
            minimum: 0
            maximum: 1
            format: double
          in: query
          name: relative_gap
          required: false
          description: "With integer variables: how near the bound must come, as a share of the objective. 0.0001 if absent."
        - schema:
            type: number
            minimum: 0
            format: double
          in: query
          name: absolute_gap
          required: false
          description: A distance that is near enough too. 0 if absent.
        - schema:
            type: integer
            minimum: 0
            format: int64
          in: query
          name: max_nodes
          required: false
          description: The most nodes of the tree. No limit if absent.
        - schema:
            type: boolean
          in: query
          name: relax
          required: false
          description: Whether integer variables may take any value, and binary ones any from 0 to 1. False if absent.
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
        - schema:
            type: string
          in: header
          name: if-match
          required: false
          description: The model's ETag as you last saw it. If it has changed, the answer is 412.
      responses:
        "200":
          description: The least and the largest value of each.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Ranges"
            application/cbor:
              schema:
                $ref: "#/components/schemas/Ranges"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "409":
          description: What is asked for does not exist in the present state.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "412":
          description: If-Match failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "413":
          description: A stated limit is passed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
  /v1/models/{id}/derivative:
    post:
      operationId: getderivative
      summary: The solution's rate of change along directions of b, c, A and P
      tags:
        - results
      description: A direction is zero where it is not given. The model's present version must have an `Optimal` result.
      parameters:
        - schema:
            type: number
            minimum: 1e-14
            maximum: 0.01
            format: double
          in: query
          name: tolerance
          required: false
          description: The bound on the relative residuals and gap of an Optimal answer. 1e-8 if absent.
        - schema:
            type: integer
            minimum: 0
            format: int64
          in: query
          name: max_iterations
          required: false
          description: Counted over all attempts. 500 if absent.
        - schema:
            type: number
            exclusiveMinimum: 0
            format: double
          in: query
          name: time_limit
          required: false
          description: In seconds, not counting any wait for a worker. The service's longest solve if absent.
        - schema:
            type: boolean
          in: query
          name: warm_start
          required: false
          description: Whether to start from the model's last solution. True if absent.
        - schema:
            type: boolean
          in: query
          name: presolve
          required: false
          description: Whether to simplify the problem first. True if absent.
        - schema:
            type: boolean
          in: query
          name: polish
          required: false
          description: Whether to go on to a vertex of a linear program, or else to an exact active set. False if absent.
        - schema:
            type: integer
            minimum: 1
            format: int64
          in: query
          name: threads
          required: false
          description: The most threads that the solve may use. Those that are idle if absent.
        - schema:
            type: number
            minimum: 0
            maximum: 1
            format: double
          in: query
          name: relative_gap
          required: false
          description: "With integer variables: how near the bound must come, as a share of the objective. 0.0001 if absent."
        - schema:
            type: number
            minimum: 0
            format: double
          in: query
          name: absolute_gap
          required: false
          description: A distance that is near enough too. 0 if absent.
        - schema:
            type: integer
            minimum: 0
            format: int64
          in: query
          name: max_nodes
          required: false
          description: The most nodes of the tree. No limit if absent.
        - schema:
            type: boolean
          in: query
          name: relax
          required: false
          description: Whether integer variables may take any value, and binary ones any from 0 to 1. False if absent.
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
        - schema:
            type: string
          in: header
          name: if-match
          required: false
          description: The model's ETag as you last saw it. If it has changed, the answer is 412.
      requestBody:
        required: false
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Changes"
            example:
              b:
                - 1
                - 0
          application/cbor:
            schema:
              $ref: "#/components/schemas/Changes"
      responses:
        "200":
          description: The rates of change.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Derivative"
            application/cbor:
              schema:
                $ref: "#/components/schemas/Derivative"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "409":
          description: What is asked for does not exist in the present state.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "412":
          description: If-Match failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "413":
          description: A stated limit is passed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
  /v1/models/{id}/gradient:
    post:
      operationId: getgradient
      summary: From a function's gradient in the solution, its gradient in b, c, A and P
      tags:
        - results
      description: The model's present version must have an `Optimal` result.
      parameters:
        - schema:
            type: number
            minimum: 1e-14
            maximum: 0.01
            format: double
          in: query
          name: tolerance
          required: false
          description: The bound on the relative residuals and gap of an Optimal answer. 1e-8 if absent.
        - schema:
            type: integer
            minimum: 0
            format: int64
          in: query
          name: max_iterations
          required: false
          description: Counted over all attempts. 500 if absent.
        - schema:
            type: number
            exclusiveMinimum: 0
            format: double
          in: query
          name: time_limit
          required: false
          description: In seconds, not counting any wait for a worker. The service's longest solve if absent.
        - schema:
            type: boolean
          in: query
          name: warm_start
          required: false
          description: Whether to start from the model's last solution. True if absent.
        - schema:
            type: boolean
          in: query
          name: presolve
          required: false
          description: Whether to simplify the problem first. True if absent.
        - schema:
            type: boolean
          in: query
          name: polish
          required: false
          description: Whether to go on to a vertex of a linear program, or else to an exact active set. False if absent.
        - schema:
            type: integer
            minimum: 1
            format: int64
          in: query
          name: threads
          required: false
          description: The most threads that the solve may use. Those that are idle if absent.
        - schema:
            type: number
            minimum: 0
            maximum: 1
            format: double
          in: query
          name: relative_gap
          required: false
          description: "With integer variables: how near the bound must come, as a share of the objective. 0.0001 if absent."
        - schema:
            type: number
            minimum: 0
            format: double
          in: query
          name: absolute_gap
          required: false
          description: A distance that is near enough too. 0 if absent.
        - schema:
            type: integer
            minimum: 0
            format: int64
          in: query
          name: max_nodes
          required: false
          description: The most nodes of the tree. No limit if absent.
        - schema:
            type: boolean
          in: query
          name: relax
          required: false
          description: Whether integer variables may take any value, and binary ones any from 0 to 1. False if absent.
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
        - schema:
            type: string
          in: header
          name: if-match
          required: false
          description: The model's ETag as you last saw it. If it has changed, the answer is 412.
      requestBody:
        required: false
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/GradientRequest"
            example:
              x:
                - 1
                - 0
          application/cbor:
            schema:
              $ref: "#/components/schemas/GradientRequest"
      responses:
        "200":
          description: The gradient in the data.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Gradient"
            application/cbor:
              schema:
                $ref: "#/components/schemas/Gradient"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "409":
          description: What is asked for does not exist in the present state.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "412":
          description: If-Match failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "413":
          description: A stated limit is passed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
  /v1/models/{id}/conflict:
    post:
      operationId: getconflict
      summary: An irreducible set of constraints that cannot hold together
      tags:
        - results
      description: The model's present version must have an `Infeasible` result. The report page shows the set afterwards.
      parameters:
        - schema:
            type: number
            minimum: 1e-14
            maximum: 0.01
            format: double
          in: query
          name: tolerance
          required: false
          description: The bound on the relative residuals and gap of an Optimal answer. 1e-8 if absent.
        - schema:
            type: integer
            minimum: 0
            format: int64
          in: query
          name: max_iterations
          required: false
          description: Counted over all attempts. 500 if absent.
        - schema:
            type: number
            exclusiveMinimum: 0
            format: double
          in: query
          name: time_limit
          required: false
          description: In seconds, not counting any wait for a worker. The service's longest solve if absent.
        - schema:
            type: boolean
          in: query
          name: warm_start
          required: false
          description: Whether to start from the model's last solution. True if absent.
        - schema:
            type: boolean
          in: query
          name: presolve
          required: false
          description: Whether to simplify the problem first. True if absent.
        - schema:
            type: boolean
          in: query
          name: polish
          required: false
          description: Whether to go on to a vertex of a linear program, or else to an exact active set. False if absent.
        - schema:
            type: integer
            minimum: 1
            format: int64
          in: query
          name: threads
          required: false
          description: The most threads that the solve may use. Those that are idle if absent.
        - schema:
            type: number
            minimum: 0
            maximum: 1
            format: double
          in: query
          name: relative_gap
          required: false
          description: "With integer variables: how near the bound must come, as a share of the objective. 0.0001 if absent."
        - schema:
            type: number
            minimum: 0
            format: double
          in: query
          name: absolute_gap
          required: false
          description: A distance that is near enough too. 0 if absent.
        - schema:
            type: integer
            minimum: 0
            format: int64
          in: query
          name: max_nodes
          required: false
          description: The most nodes of the tree. No limit if absent.
        - schema:
            type: boolean
          in: query
          name: relax
          required: false
          description: Whether integer variables may take any value, and binary ones any from 0 to 1. False if absent.
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
        - schema:
            type: string
          in: header
          name: if-match
          required: false
          description: The model's ETag as you last saw it. If it has changed, the answer is 412.
      requestBody:
        required: false
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/ConflictRequest"
            example:
              settings:
                time_limit: 60
          application/cbor:
            schema:
              $ref: "#/components/schemas/ConflictRequest"
      responses:
        "200":
          description: Infeasible even with every other row and variable made free.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Conflict"
            application/cbor:
              schema:
                $ref: "#/components/schemas/Conflict"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "409":
          description: What is asked for does not exist in the present state.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "412":
          description: If-Match failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "413":
          description: A stated limit is passed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "507":
          description: The store is full.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
  /v1/models/{id}/jobs:
    post:
      operationId: submitmodeljob
      summary: Solve a model's present version as a job
      tags:
        - jobs
      parameters:
        - schema:
            type: number
            minimum: 1e-14
            maximum: 0.01
            format: double
          in: query
          name: tolerance
          required: false
          description: The bound on the relative residuals and gap of an Optimal answer. 1e-8 if absent.
        - schema:
            type: integer
            minimum: 0
            format: int64
          in: query
          name: max_iterations
          required: false
          description: Counted over all attempts. 500 if absent.
        - schema:
            type: number
            exclusiveMinimum: 0
            format: double
          in: query
          name: time_limit
          required: false
          description: In seconds, not counting any wait for a worker. The service's longest solve if absent.
        - schema:
            type: boolean
          in: query
          name: warm_start
          required: false
          description: Whether to start from the model's last solution. True if absent.
        - schema:
            type: boolean
          in: query
          name: presolve
          required: false
          description: Whether to simplify the problem first. True if absent.
        - schema:
            type: boolean
          in: query
          name: polish
          required: false
          description: Whether to go on to a vertex of a linear program, or else to an exact active set. False if absent.
        - schema:
            type: integer
            minimum: 1
            format: int64
          in: query
          name: threads
          required: false
          description: The most threads that the solve may use. Those that are idle if absent.
        - schema:
            type: number
            minimum: 0
            maximum: 1
            format: double
          in: query
          name: relative_gap
          required: false
          description: "With integer variables: how near the bound must come, as a share of the objective. 0.0001 if absent."
        - schema:
            type: number
            minimum: 0
            format: double
          in: query
          name: absolute_gap
          required: false
          description: A distance that is near enough too. 0 if absent.
        - schema:
            type: integer
            minimum: 0
            format: int64
          in: query
          name: max_nodes
          required: false
          description: The most nodes of the tree. No limit if absent.
        - schema:
            type: boolean
          in: query
          name: relax
          required: false
          description: Whether integer variables may take any value, and binary ones any from 0 to 1. False if absent.
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
        - schema:
            type: string
          in: header
          name: if-match
          required: false
          description: The model's ETag as you last saw it. If it has changed, the answer is 412.
        - schema:
            type: string
            minLength: 1
            maxLength: 255
          in: header
          name: idempotency-key
          required: false
          description: A unique word of yours. The same request with it again gets the first answer, and changes nothing.
      requestBody:
        required: false
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/JobRequest"
            example:
              settings:
                time_limit: 600
          application/cbor:
            schema:
              $ref: "#/components/schemas/JobRequest"
      responses:
        "202":
          description: The job.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Job"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "412":
          description: If-Match failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "413":
          description: A stated limit is passed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "422":
          description: The Idempotency-Key was used for another request.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "507":
          description: The store is full.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
  /v1/jobs:
    post:
      operationId: submitjob
      summary: Solve a problem or a model file as a job
      tags:
        - jobs
      parameters:
        - schema:
            enum:
              - cbf
              - sdpa
              - mps
              - mof
              - lp
              - mat
            type: string
          in: query
          name: format
          required: false
          description: The format of a model file. Recognised by its content if absent.
        - schema:
            type: boolean
          in: query
          name: relax
          required: false
          description: Whether integer variables may take any value, and binary ones any from 0 to 1. False if absent.
        - schema:
            type: number
            minimum: 1e-14
            maximum: 0.01
            format: double
          in: query
          name: tolerance
          required: false
          description: The bound on the relative residuals and gap of an Optimal answer. 1e-8 if absent.
        - schema:
            type: integer
            minimum: 0
            format: int64
          in: query
          name: max_iterations
          required: false
          description: Counted over all attempts. 500 if absent.
        - schema:
            type: number
            exclusiveMinimum: 0
            format: double
          in: query
          name: time_limit
          required: false
          description: In seconds, not counting any wait for a worker. The service's longest solve if absent.
        - schema:
            type: boolean
          in: query
          name: warm_start
          required: false
          description: Whether to start from the model's last solution. True if absent.
        - schema:
            type: boolean
          in: query
          name: presolve
          required: false
          description: Whether to simplify the problem first. True if absent.
        - schema:
            type: boolean
          in: query
          name: polish
          required: false
          description: Whether to go on to a vertex of a linear program, or else to an exact active set. False if absent.
        - schema:
            type: integer
            minimum: 1
            format: int64
          in: query
          name: threads
          required: false
          description: The most threads that the solve may use. Those that are idle if absent.
        - schema:
            type: number
            minimum: 0
            maximum: 1
            format: double
          in: query
          name: relative_gap
          required: false
          description: "With integer variables: how near the bound must come, as a share of the objective. 0.0001 if absent."
        - schema:
            type: number
            minimum: 0
            format: double
          in: query
          name: absolute_gap
          required: false
          description: A distance that is near enough too. 0 if absent.
        - schema:
            type: integer
            minimum: 0
            format: int64
          in: query
          name: max_nodes
          required: false
          description: The most nodes of the tree. No limit if absent.
        - schema:
            type: string
            minLength: 1
            maxLength: 255
          in: header
          name: idempotency-key
          required: false
          description: A unique word of yours. The same request with it again gets the first answer, and changes nothing.
      requestBody:
        required: true
        description: A file may also be the one part of a `multipart/form-data` body.
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/ProblemWithSettings"
            examples:
              linear:
                summary: "LP: minimise x + y with 2x + y ≥ 4 and x + 3y ≥ 6. The answer is 2.8"
                value:
                  c:
                    - 1
                    - 1
                  A:
                    - - 2
                      - 1
                    - - 1
                      - 3
                  b:
                    - 4
                    - 6
                  constr_cones:
                    - cone: NonPos
                      indices:
                        - 0
                        - 1
                  var_cones:
                    - cone: NonNeg
                      indices:
                        - 0
                        - 1
              second_order:
                summary: "SOCP: the length of (3, 4). The answer is 5"
                value:
                  c:
                    - 1
                  A:
                    - - -1
                    - - 0
                    - - 0
                  b:
                    - 0
                    - 3
                    - 4
                  constr_cones:
                    - cone: SOC
                      indices:
                        - 0
                        - 1
                        - 2
                  var_cones:
                    - cone: Free
                      indices:
                        - 0
              semidefinite:
                summary: "SDP: the largest eigenvalue of [2 1 0; 1 2 0; 0 0 1]. The answer is 3"
                value:
                  c:
                    - 1
                  A:
                    - - -1
                    - - 0
                    - - 0
                    - - -1
                    - - 0
                    - - -1
                  b:
                    - -2
                    - -1.4142135623730951
                    - 0
                    - -2
                    - 0
                    - -1
                  constr_cones:
                    - cone: SDP
                      indices:
                        start: 0
                        length: 6
                  var_cones:
                    - cone: Free
                      indices:
                        - 0
              exponential:
                summary: "Exponential: the least z with exp(1) ≤ z. The answer is 2.71828"
                value:
                  c:
                    - 1
                  A:
                    - - 0
                    - - 0
                    - - -1
                  b:
                    - 1
                    - 1
                    - 0
                  constr_cones:
                    - cone: ExpPrimal
                      indices:
                        - 0
                        - 1
                        - 2
                  var_cones:
                    - cone: Free
                      indices:
                        - 0
              integer:
                summary: "Integers: the whole point nearest to (1.4, 2.7) with x + y ≤ 3. The answer is 0.8062258, at (1, 2)"
                value:
                  c:
                    - 0
                    - 0
                    - 1
                  A:
                    - - 1
                      - 1
                      - 0
                    - - 0
                      - 0
                      - -1
                    - - 1
                      - 0
                      - 0
                    - - 0
                      - 1
                      - 0
                  b:
                    - 3
                    - 0
                    - 1.4
                    - 2.7
                  constr_cones:
                    - cone: NonNeg
                      indices:
                        - 0
                    - cone: SOC
                      indices:
                        - 1
                        - 2
                        - 3
                  var_cones:
                    - cone: Free
                      indices:
                        - 0
                        - 1
                        - 2
                  integers:
                    - 0
                    - 1
              infeasible:
                summary: "Infeasible: x ≤ 1 and x ≥ 2"
                value:
                  c:
                    - 1
                  A:
                    - - 1
                    - - 1
                  b:
                    - 1
                    - 2
                  constr_cones:
                    - cone: NonNeg
                      indices:
                        - 0
                    - cone: NonPos
                      indices:
                        - 1
                  var_cones:
                    - cone: Free
                      indices:
                        - 0
          application/octet-stream:
            schema:
              type: string
              format: binary
              description: An MPS, QPS, LP, CBF, SDPA, MathOptFormat or SeDuMi .mat file, plain or compressed.
          application/cbor:
            schema:
              $ref: "#/components/schemas/ProblemWithSettings"
      responses:
        "202":
          description: The job.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Job"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "413":
          description: A stated limit is passed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "422":
          description: The Idempotency-Key was used for another request.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "507":
          description: The store is full.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
    get:
      operationId: listjobs
      summary: List your jobs, oldest first
      tags:
        - jobs
      parameters:
        - schema:
            type: integer
            minimum: 1
            maximum: 1000
            format: int64
          in: query
          name: limit
          required: false
          description: 100 if absent.
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          in: query
          name: after
          required: false
          description: The `next` of the page before.
      responses:
        "200":
          description: A page.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/JobPage"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
  /v1/jobs/{id}:
    get:
      operationId: getjob
      summary: The state of a job
      tags:
        - jobs
      parameters:
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
      responses:
        "200":
          description: The job.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Job"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
    delete:
      operationId: freejob
      summary: Stop and delete a job
      tags:
        - jobs
      parameters:
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
        - schema:
            type: string
            minLength: 1
            maxLength: 255
          in: header
          name: idempotency-key
          required: false
          description: A unique word of yours. The same request with it again gets the first answer, and changes nothing.
      responses:
        "204":
          description: It is gone.
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "422":
          description: The Idempotency-Key was used for another request.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "507":
          description: The store is full.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
  /v1/jobs/{id}/result:
    get:
      operationId: getjobresult
      summary: The result of a finished job, or the error of a failed one
      tags:
        - jobs
      parameters:
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
      responses:
        "200":
          description: The result. As CSV it has the columns kind, name, value and dual.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Result"
            application/cbor:
              schema:
                $ref: "#/components/schemas/Result"
            text/csv:
              schema:
                $ref: "#/components/schemas/Result"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "409":
          description: What is asked for does not exist in the present state.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "413":
          description: A stated limit is passed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
  /v1/jobs/{id}/events:
    get:
      operationId: getjobevents
      summary: Follow a job's iterations, from the first
      tags:
        - jobs
      description: >-
        Server-Sent Events. Each `iteration` has `iteration`, `stage`, `objective_value`, `dual_objective_value`,
        `residuals`, `step`

        and `time`. With integer variables there is instead an `incumbent` for each better point, and `progress` between
        them, each with

        `objective_value`, `objective_bound`, `relative_gap`, `nodes` and `time`. The last event is `end`, with the job,
        or `error`. If the stream stops before that, reconnect with `Last-Event-ID`.
      parameters:
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
      responses:
        "200":
          description: The events.
          content:
            text/event-stream:
              schema:
                $ref: "#/components/schemas/JobEvent"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
  /v1/jobs/{id}/cancel:
    post:
      operationId: canceljob
      summary: Stop a job, keeping its best point
      tags:
        - jobs
      parameters:
        - schema:
            type: string
            pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          example: plan
          in: path
          name: id
          required: true
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
        - schema:
            type: string
            minLength: 1
            maxLength: 255
          in: header
          name: idempotency-key
          required: false
          description: A unique word of yours. The same request with it again gets the first answer, and changes nothing.
      responses:
        "200":
          description: The job.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Job"
        "400":
          description: The request is malformed or invalid. Nothing has changed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "401":
          description: There is no valid key.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "404":
          description: This key has nothing under that id.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "422":
          description: The Idempotency-Key was used for another request.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "429":
          description: Too many requests. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "503":
          description: The service is overloaded or draining, or its store is away. See Retry-After.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
        "507":
          description: The store is full.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Fault"
components:
  securitySchemes:
    key:
      type: http
      scheme: bearer
  schemas:
    Health:
      type: object
      required:
        - alive
      properties:
        alive:
          type: boolean
      title: Health
    Readiness:
      type: object
      required:
        - ready
        - store
        - blas
        - workers
      properties:
        ready:
          type: boolean
          description: False while the service drains, or its store is away or its disk full.
        store:
          type: string
        blas:
          type: string
          description: "`webassembly`, or the OpenBLAS build that does the large dense products."
        workers:
          type: integer
          format: int64
      title: Readiness
    Matrix:
      type:
        - object
        - array
      required:
        - format
        - values
      properties:
        format:
          enum:
            - coo
            - csc
            - csr
          type: string
        rows:
          type:
            - array
            - "null"
          items:
            type: integer
            minimum: 0
            format: int32
          description: The row of each value.
        cols:
          type:
            - array
            - "null"
          items:
            type: integer
            minimum: 0
            format: int32
          description: The column of each value.
        values:
          type: array
          items:
            type: number
            format: double
          description: The entries, in any order. Repeated ones are summed.
        indptr:
          type:
            - array
            - "null"
          items:
            type: integer
            minimum: 0
            format: int32
          description: Where each column (csc) or row (csr) starts in `values`, and at last where they end.
        indices:
          type:
            - array
            - "null"
          items:
            type: integer
            minimum: 0
            format: int32
          description: The row (csc) or column (csr) of each value.
      additionalProperties: false
      items:
        type: array
        items:
          type: number
          format: double
      title: Matrix
      description: A list of dense rows, `coo` with `rows` and `cols`, or `csc` or `csr` with `indptr` and `indices`. `A` is
        `len(b)` by `len(c)`. `P` is `len(c)` square, with both triangles given.
    Cone:
      type: object
      required:
        - cone
        - indices
      properties:
        cone:
          type: string
          description: >-
            One of Free, Zero, NonNeg, NonPos, SOC, SOCRotated, SDP, ExpPrimal, ExpDual, PowPrimal, PowDual, in any
            letter case, with or without a leading colon.


            - `SOC` is (p, x) with p ≥ ‖x‖. `SOCRotated` is (p, q, x) with 2pq ≥ ‖x‖² and p, q ≥ 0.

            - `SDP` is a semidefinite matrix as its lower triangle by columns, with off-diagonal entries times √2.

            - `ExpPrimal` is (x, y, z) with y·exp(x/y) ≤ z and y > 0. `ExpDual` is (u, v, w) with −u·exp(v/u − 1) ≤ w
            and u < 0.

            - `PowPrimal` is (x, y, z) with x^α·y^(1−α) ≥ |z| and x, y ≥ 0. `PowDual` is the same for x/α and y/(1−α).
          examples:
            - NonNeg
        indices:
          type: array
          items:
            type: integer
            minimum: 0
            format: int32
          description: 'The rows or variables of the cone, in their order inside it. The service also takes a run, as `{"start":
            3, "length": 2}`.'
        alpha:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          description: The exponent α. For power cones only.
          format: double
      title: Cone
      description: The service also takes the pair `[cone, indices]`.
      additionalProperties: false
    Settings:
      type: object
      properties:
        tolerance:
          type: number
          minimum: 1e-14
          maximum: 0.01
          description: The bound on the relative residuals and gap of an Optimal answer. 1e-8 if absent.
          format: double
        max_iterations:
          type: integer
          minimum: 0
          description: Counted over all attempts. 500 if absent.
          format: int64
        time_limit:
          type: number
          exclusiveMinimum: 0
          description: In seconds, not counting any wait for a worker. The service's longest solve if absent.
          format: double
        warm_start:
          type: boolean
          description: Whether to start from the model's last solution. True if absent.
        presolve:
          type: boolean
          description: Whether to simplify the problem first. True if absent.
        polish:
          type: boolean
          description: Whether to go on to a vertex of a linear program, or else to an exact active set. False if absent.
        threads:
          type: integer
          minimum: 1
          description: The most threads that the solve may use. Those that are idle if absent.
          format: int64
        relative_gap:
          type: number
          minimum: 0
          maximum: 1
          description: "With integer variables: how near the bound must come, as a share of the objective. 0.0001 if absent."
          format: double
        absolute_gap:
          type: number
          minimum: 0
          description: A distance that is near enough too. 0 if absent.
          format: double
        max_nodes:
          type: integer
          minimum: 0
          description: The most nodes of the tree. No limit if absent.
          format: int64
        relax:
          type: boolean
          description: Whether integer variables may take any value, and binary ones any from 0 to 1. False if absent.
      title: Settings
      description: They apply to this solve alone.
      additionalProperties: false
    Start:
      type: object
      properties:
        x:
          type:
            - array
            - "null"
          items:
            type: number
            format: double
          description: One number for each variable.
        dual:
          type:
            - array
            - "null"
          items:
            type: number
            format: double
          description: One number for each row.
        vardual:
          type:
            - array
            - "null"
          items:
            type: number
            format: double
          description: One number for each variable.
      title: Start
      description: "Where to begin: any of the three, feasible or not. It never changes the answer."
      additionalProperties: false
    ProblemWithSettings:
      type: object
      required:
        - c
        - A
        - b
        - constr_cones
        - var_cones
      properties:
        c:
          type: array
          items:
            type: number
            format: double
          description: The objective's coefficient for each variable.
        A:
          $ref: "#/components/schemas/Matrix"
        b:
          type: array
          items:
            type: number
            format: double
          description: One number for each row. 1e20 or more on a `NonNeg` row, or -1e20 or less on a `NonPos` row, means no bound.
        constr_cones:
          type: array
          items:
            $ref: "#/components/schemas/Cone"
          description: "K1, which holds b − Ax: `NonNeg` is Ax ≤ b and `NonPos` is Ax ≥ b. Each row is in exactly one cone."
        var_cones:
          type: array
          items:
            $ref: "#/components/schemas/Cone"
          description: K2, which holds x. Each variable is in exactly one cone.
        P:
          $ref: "#/components/schemas/Matrix"
        integers:
          type:
            - array
            - "null"
          items:
            type: integer
            minimum: 0
            format: int32
          description: 'The variables that must be whole. The service also takes a run, as `{"start": 3, "length": 2}`.'
        binaries:
          type:
            - array
            - "null"
          items:
            type: integer
            minimum: 0
            format: int32
          description: 'The variables that must be 0 or 1. The service also takes a run, as `{"start": 3, "length": 2}`.'
        index_base:
          enum:
            - 0
            - 1
          type: integer
          description: What every index in this request counts from, `indptr` too. 0 if absent.
        objective_offset:
          type: number
          description: A constant added to the objective.
          format: double
        sense:
          enum:
            - min
            - max
          type: string
          description: For `max` the negated objective is minimised, and the duals are those of that minimisation.
        settings:
          $ref: "#/components/schemas/Settings"
        start:
          $ref: "#/components/schemas/Start"
      title: ProblemWithSettings
      additionalProperties: false
    Status:
      enum:
        - Optimal
        - Infeasible
        - Unbounded
        - AlmostOptimal
        - AlmostInfeasible
        - AlmostUnbounded
        - IterationLimit
        - TimeLimit
        - Cancelled
        - NumericalError
        - NodeLimit
      type: string
      title: Status
      description: "`Optimal`, `Infeasible` and `Unbounded` are verified on your data at the tolerance, and the `Almost`
        statuses at 1e-5."
    Residuals:
      type: object
      required:
        - primal
        - dual
        - gap
      properties:
        primal:
          type: number
          format: double
        dual:
          type: number
          format: double
        gap:
          type: number
          format: double
      title: Residuals
      description: The worst violation of each of the two problems, relative to that constraint's own scale, and their relative gap.
    Warning:
      type: object
      required:
        - code
        - detail
      properties:
        code:
          type: string
          description: "Stable: programs may rely on it."
        detail:
          type: string
      title: Warning
    ByName:
      type: object
      required:
        - variables
        - constraints
      properties:
        variables:
          type: array
          items:
            type: object
            required:
              - name
            properties:
              name:
                type: string
              value:
                type: number
                format: double
              reduced_cost:
                type: number
                format: double
        constraints:
          type: array
          items:
            type: object
            required:
              - name
            properties:
              name:
                type: string
              activity:
                type: number
                format: double
              dual:
                type: number
                format: double
      title: ByName
      description: "For an MPS, LP or MathOptFormat file: its own variables and constraints, with its format's signs."
    Result:
      type: object
      required:
        - status
        - objective_value
        - dual_objective_value
        - residuals
        - warnings
        - iterations
        - solve_time
        - timings
        - warm_started
      properties:
        status:
          $ref: "#/components/schemas/Status"
        objective_value:
          anyOf:
            - type: number
              format: double
            - type: "null"
          description: In your sign, with the offset. Null when infeasible or unbounded, or with no iterate.
        dual_objective_value:
          anyOf:
            - type: number
              format: double
            - type: "null"
          description: In your sign, with the offset. Null when infeasible or unbounded, or with no iterate.
        objective_bound:
          anyOf:
            - type: number
              format: double
            - type: "null"
          description: "With integer variables: what no feasible point can beat. Null if none is known, or it is infinite."
        relative_gap:
          anyOf:
            - type: number
              format: double
            - type: "null"
          description: The distance from the objective to that bound, over the objective's size. Null if that is not finite.
        nodes:
          type: integer
          description: "With integer variables: the nodes of the tree that were solved."
          format: int64
        x:
          type: array
          items:
            type: number
            format: double
          description: The solution. When unbounded, a direction along which the objective improves by 1. Absent when infeasible.
        dual:
          type: array
          items:
            type: number
            format: double
          description: "y, in the dual of K1: the minimised objective changes by −y per unit of b. When infeasible, a certificate
            of that, with −b'y = 1."
        vardual:
          type: array
          items:
            type: number
            format: double
          description: s = Px + c + A'y, in the dual of K2. When infeasible, A'y.
        residuals:
          anyOf:
            - $ref: "#/components/schemas/Residuals"
            - type: "null"
        conflict:
          type: array
          items:
            type: object
            required:
              - row
              - weight
            properties:
              row:
                type: integer
                description: Its place in b, from 0.
                format: int64
              weight:
                type: number
                description: Its share of the certificate.
                format: double
              name:
                type: string
          description: When infeasible, up to ten rows with the most weight in the certificate, heaviest first.
        warnings:
          type: array
          items:
            $ref: "#/components/schemas/Warning"
          description: The choices that were made in reading the problem and, on a result, what to know of it.
        iterations:
          type: integer
          description: The factorisations, by any method. A re-solve may need none.
          format: int64
        pivots:
          type: integer
          description: The simplex method's changes of basis.
          format: int64
        solve_time:
          type: number
          description: Seconds from the parsed problem to the checked answer.
          format: double
        timings:
          type: object
          required:
            - presolve
            - scaling
            - ordering
            - factorisation
            - directions
            - verification
          properties:
            presolve:
              type: number
              minimum: 0
              format: double
            scaling:
              type: number
              minimum: 0
              format: double
            ordering:
              type: number
              minimum: 0
              format: double
            factorisation:
              type: number
              minimum: 0
              format: double
            directions:
              type: number
              minimum: 0
              format: double
            verification:
              type: number
              minimum: 0
              format: double
          description: "`solve_time` by phase."
        warm_started:
          type: boolean
        polished:
          type: boolean
          description: Whether the setting `polish` was on, and reached its aim.
        stage:
          type: string
          description: The stage of the solve that gave the answer, such as cold, basis or newton.
        cached:
          type: boolean
          description: True when nothing had changed, and this is the earlier solve's result.
        version:
          type: integer
          description: The version of the model that was solved.
          format: int64
        variable_names:
          type: array
          items:
            type: string
          description: From a model file, in the order of x.
        constraint_names:
          type: array
          items:
            type: string
          description: From a model file, in the order of b.
        by_name:
          $ref: "#/components/schemas/ByName"
      title: Result
    Fault:
      type: object
      required:
        - type
        - title
        - status
        - code
        - detail
      properties:
        type:
          type: string
        title:
          type: string
        status:
          type: integer
          format: int64
        code:
          type: string
          description: "Stable: programs may rely on it."
        detail:
          type: string
          description: The cause, and the mend.
        pointer:
          type: string
          description: A JSON pointer to the place in the body.
        line:
          type: integer
          description: The line of the file, from 1.
          format: int64
        limit:
          type: string
          description: The setting of the limit that was passed.
        request_id:
          type: string
          description: Also in the service's log.
      title: Fault
      description: An error, as in RFC 9457.
    VectorChange:
      type:
        - object
        - array
      required:
        - values
      properties:
        indices:
          type:
            - array
            - "null"
          items:
            type: integer
            minimum: 0
            format: int32
          description: The entries to change, each once.
        names:
          type:
            - array
            - "null"
          items:
            type: string
          description: "In place of `indices`, for a model from a file: their names."
        values:
          type: array
          items:
            type: number
            format: double
          description: Their new values.
        index_base:
          enum:
            - 0
            - 1
          type: integer
          description: What every index in this request counts from, `indptr` too. 0 if absent.
      additionalProperties: false
      items:
        type: number
        format: double
      title: VectorChange
      description: The whole vector as a list, or some of its entries.
    MatrixChange:
      type:
        - object
        - array
      required:
        - values
      properties:
        format:
          enum:
            - coo
            - csc
            - csr
          type: string
        rows:
          type:
            - array
            - "null"
          items:
            type: integer
            minimum: 0
            format: int32
          description: The row of each value.
        cols:
          type:
            - array
            - "null"
          items:
            type: integer
            minimum: 0
            format: int32
          description: The column of each value.
        values:
          type: array
          items:
            type: number
            format: double
          description: Their new values.
        indptr:
          type:
            - array
            - "null"
          items:
            type: integer
            minimum: 0
            format: int32
          description: Where each column (csc) or row (csr) starts in `values`, and at last where they end.
        indices:
          type:
            - array
            - "null"
          items:
            type: integer
            minimum: 0
            format: int32
          description: The row (csc) or column (csr) of each value.
        index_base:
          enum:
            - 0
            - 1
          type: integer
          description: What every index in this request counts from, `indptr` too. 0 if absent.
      additionalProperties: false
      items:
        type: array
        items:
          type: number
          format: double
      title: MatrixChange
      description: A whole `Matrix` or, with `rows` and `cols` but no `format`, just these entries, and in P their mirror
        images too.
    Changes:
      type: object
      properties:
        b:
          $ref: "#/components/schemas/VectorChange"
        c:
          $ref: "#/components/schemas/VectorChange"
        A:
          $ref: "#/components/schemas/MatrixChange"
        P:
          $ref: "#/components/schemas/MatrixChange"
        objective_offset:
          type: number
          format: double
        index_base:
          enum:
            - 0
            - 1
          type: integer
          description: What every index in this request counts from, `indptr` too. 0 if absent.
      title: Changes
      additionalProperties: false
    SolveRequest:
      type: object
      properties:
        settings:
          $ref: "#/components/schemas/Settings"
        start:
          $ref: "#/components/schemas/Start"
        changes:
          $ref: "#/components/schemas/Changes"
        vectors:
          type:
            - array
            - "null"
          items:
            enum:
              - x
              - dual
              - vardual
            type: string
          description: The vectors to return. All if absent.
      title: SolveRequest
      additionalProperties: false
    SweepRequest:
      type: object
      required:
        - cases
      properties:
        cases:
          type: array
          items:
            $ref: "#/components/schemas/Changes"
          minItems: 1
          maxItems: 10000
          description: "Each case differs from the model, not from the case before. List similar ones together: each starts from
            its neighbour's solution."
        vectors:
          type:
            - array
            - "null"
          items:
            enum:
              - x
              - dual
              - vardual
            type: string
          description: The vectors to return. All if absent.
        settings:
          $ref: "#/components/schemas/Settings"
      title: SweepRequest
      additionalProperties: false
    SweepResult:
      type: object
      required:
        - index
        - status
        - objective_value
        - dual_objective_value
        - residuals
        - warnings
        - iterations
        - solve_time
        - timings
        - warm_started
      properties:
        index:
          type: integer
          description: The case's place in the request.
          format: int64
        status:
          $ref: "#/components/schemas/Status"
        objective_value:
          anyOf:
            - type: number
              format: double
            - type: "null"
          description: In your sign, with the offset. Null when infeasible or unbounded, or with no iterate.
        dual_objective_value:
          anyOf:
            - type: number
              format: double
            - type: "null"
          description: In your sign, with the offset. Null when infeasible or unbounded, or with no iterate.
        objective_bound:
          anyOf:
            - type: number
              format: double
            - type: "null"
          description: "With integer variables: what no feasible point can beat. Null if none is known, or it is infinite."
        relative_gap:
          anyOf:
            - type: number
              format: double
            - type: "null"
          description: The distance from the objective to that bound, over the objective's size. Null if that is not finite.
        nodes:
          type: integer
          description: "With integer variables: the nodes of the tree that were solved."
          format: int64
        x:
          type: array
          items:
            type: number
            format: double
          description: The solution. When unbounded, a direction along which the objective improves by 1. Absent when infeasible.
        dual:
          type: array
          items:
            type: number
            format: double
          description: "y, in the dual of K1: the minimised objective changes by −y per unit of b. When infeasible, a certificate
            of that, with −b'y = 1."
        vardual:
          type: array
          items:
            type: number
            format: double
          description: s = Px + c + A'y, in the dual of K2. When infeasible, A'y.
        residuals:
          anyOf:
            - $ref: "#/components/schemas/Residuals"
            - type: "null"
        conflict:
          type: array
          items:
            type: object
            required:
              - row
              - weight
            properties:
              row:
                type: integer
                description: Its place in b, from 0.
                format: int64
              weight:
                type: number
                description: Its share of the certificate.
                format: double
              name:
                type: string
          description: When infeasible, up to ten rows with the most weight in the certificate, heaviest first.
        warnings:
          type: array
          items:
            $ref: "#/components/schemas/Warning"
          description: The choices that were made in reading the problem and, on a result, what to know of it.
        iterations:
          type: integer
          description: The factorisations, by any method. A re-solve may need none.
          format: int64
        pivots:
          type: integer
          description: The simplex method's changes of basis.
          format: int64
        solve_time:
          type: number
          description: Seconds from the parsed problem to the checked answer.
          format: double
        timings:
          type: object
          required:
            - presolve
            - scaling
            - ordering
            - factorisation
            - directions
            - verification
          properties:
            presolve:
              type: number
              minimum: 0
              format: double
            scaling:
              type: number
              minimum: 0
              format: double
            ordering:
              type: number
              minimum: 0
              format: double
            factorisation:
              type: number
              minimum: 0
              format: double
            directions:
              type: number
              minimum: 0
              format: double
            verification:
              type: number
              minimum: 0
              format: double
          description: "`solve_time` by phase."
        warm_started:
          type: boolean
        polished:
          type: boolean
          description: Whether the setting `polish` was on, and reached its aim.
        stage:
          type: string
          description: The stage of the solve that gave the answer, such as cold, basis or newton.
        cached:
          type: boolean
          description: True when nothing had changed, and this is the earlier solve's result.
        version:
          type: integer
          description: The version of the model that was solved.
          format: int64
        variable_names:
          type: array
          items:
            type: string
          description: From a model file, in the order of x.
        constraint_names:
          type: array
          items:
            type: string
          description: From a model file, in the order of b.
        by_name:
          $ref: "#/components/schemas/ByName"
      title: SweepResult
    SweepResults:
      type: object
      required:
        - results
      properties:
        results:
          type: array
          items:
            $ref: "#/components/schemas/SweepResult"
      title: SweepResults
    Cones:
      type: object
      required:
        - cones
      properties:
        cones:
          type: array
          items:
            type: string
      title: Cones
    Problem:
      type: object
      required:
        - c
        - A
        - b
        - constr_cones
        - var_cones
      properties:
        c:
          type: array
          items:
            type: number
            format: double
          description: The objective's coefficient for each variable.
        A:
          $ref: "#/components/schemas/Matrix"
        b:
          type: array
          items:
            type: number
            format: double
          description: One number for each row. 1e20 or more on a `NonNeg` row, or -1e20 or less on a `NonPos` row, means no bound.
        constr_cones:
          type: array
          items:
            $ref: "#/components/schemas/Cone"
          description: "K1, which holds b − Ax: `NonNeg` is Ax ≤ b and `NonPos` is Ax ≥ b. Each row is in exactly one cone."
        var_cones:
          type: array
          items:
            $ref: "#/components/schemas/Cone"
          description: K2, which holds x. Each variable is in exactly one cone.
        P:
          $ref: "#/components/schemas/Matrix"
        integers:
          type:
            - array
            - "null"
          items:
            type: integer
            minimum: 0
            format: int32
          description: 'The variables that must be whole. The service also takes a run, as `{"start": 3, "length": 2}`.'
        binaries:
          type:
            - array
            - "null"
          items:
            type: integer
            minimum: 0
            format: int32
          description: 'The variables that must be 0 or 1. The service also takes a run, as `{"start": 3, "length": 2}`.'
        index_base:
          enum:
            - 0
            - 1
          type: integer
          description: What every index in this request counts from, `indptr` too. 0 if absent.
        objective_offset:
          type: number
          description: A constant added to the objective.
          format: double
        sense:
          enum:
            - min
            - max
          type: string
          description: For `max` the negated objective is minimised, and the duals are those of that minimisation.
      title: Problem
      description: Minimise x'Px/2 + c'x such that b − Ax is in K1 and x is in K2. P is optional, symmetric and positive
        semidefinite.
      additionalProperties: false
    Model:
      type: object
      required:
        - id
        - version
        - num_vars
        - num_constraints
        - num_nonzeros
        - sense
        - status
        - warnings
        - stored_bytes
        - created_at
        - updated_at
        - expires_at
      properties:
        id:
          type: string
          pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
          examples:
            - plan
        version:
          type: integer
          description: Rises by one with each change.
          format: int64
        num_vars:
          type: integer
          format: int64
        num_constraints:
          type: integer
          format: int64
        num_nonzeros:
          type: integer
          description: The entries of A.
          format: int64
        num_integers:
          type: integer
          description: With the binaries. Absent if there are none.
          format: int64
        sense:
          enum:
            - min
            - max
          type: string
        status:
          anyOf:
            - $ref: "#/components/schemas/Status"
            - type: "null"
          description: Of the result for this version, if there is one.
        warnings:
          type: array
          items:
            $ref: "#/components/schemas/Warning"
          description: The choices that were made in reading the problem and, on a result, what to know of it.
        stored_bytes:
          type: integer
          format: int64
        created_at:
          type: string
          format: date-time
        updated_at:
          type: string
          format: date-time
        expires_at:
          anyOf:
            - type: string
              format: date-time
            - type: "null"
          description: When the model goes if it stays unused. Null where models never expire.
      title: Model
    ModelPage:
      type: object
      required:
        - models
        - next
      properties:
        models:
          type: array
          items:
            $ref: "#/components/schemas/Model"
        next:
          anyOf:
            - type: string
            - type: "null"
          description: Pass it as `after` for the next page. Null on the last.
      title: ModelPage
    NewB:
      type: object
      required:
        - b
      properties:
        b:
          type: array
          items:
            type: number
            format: double
          description: One number for each row.
      title: NewB
      additionalProperties: false
    SparseChange:
      type: object
      required:
        - values
      properties:
        indices:
          type:
            - array
            - "null"
          items:
            type: integer
            minimum: 0
            format: int32
          description: The entries to change, each once.
        names:
          type:
            - array
            - "null"
          items:
            type: string
          description: "In place of `indices`, for a model from a file: their names."
        values:
          type: array
          items:
            type: number
            format: double
          description: Their new values.
        index_base:
          enum:
            - 0
            - 1
          type: integer
          description: What every index in this request counts from, `indptr` too. 0 if absent.
      title: SparseChange
      additionalProperties: false
    NewC:
      type: object
      required:
        - c
      properties:
        c:
          type: array
          items:
            type: number
            format: double
          description: One number for each variable.
      title: NewC
      additionalProperties: false
    NewA:
      type: object
      required:
        - A
      properties:
        A:
          $ref: "#/components/schemas/Matrix"
        index_base:
          enum:
            - 0
            - 1
          type: integer
          description: What every index in this request counts from, `indptr` too. 0 if absent.
      title: NewA
      additionalProperties: false
    EntriesChange:
      type: object
      required:
        - rows
        - cols
        - values
      properties:
        rows:
          type: array
          items:
            type: integer
            minimum: 0
            format: int32
          description: The row of each value.
        cols:
          type: array
          items:
            type: integer
            minimum: 0
            format: int32
          description: The column of each value.
        values:
          type: array
          items:
            type: number
            format: double
          description: Their new values.
        index_base:
          enum:
            - 0
            - 1
          type: integer
          description: What every index in this request counts from, `indptr` too. 0 if absent.
      title: EntriesChange
      description: Sets just these entries, and in P their mirror images too.
      additionalProperties: false
    NewP:
      type: object
      required:
        - P
      properties:
        P:
          $ref: "#/components/schemas/Matrix"
        index_base:
          enum:
            - 0
            - 1
          type: integer
          description: What every index in this request counts from, `indptr` too. 0 if absent.
      title: NewP
      additionalProperties: false
    NewConstraints:
      type: object
      required:
        - A
        - b
        - constr_cones
      properties:
        A:
          $ref: "#/components/schemas/Matrix"
        b:
          type: array
          items:
            type: number
            format: double
          description: One number for each new row.
        constr_cones:
          type: array
          items:
            $ref: "#/components/schemas/Cone"
          description: The cones of the new rows, which they count from the first.
        index_base:
          enum:
            - 0
            - 1
          type: integer
          description: What every index in this request counts from, `indptr` too. 0 if absent.
      title: NewConstraints
      description: "`A` has a row for each entry of `b`, and a column for each variable."
      additionalProperties: false
    NewVariables:
      type: object
      required:
        - c
        - A
        - var_cones
      properties:
        c:
          type: array
          items:
            type: number
            format: double
          description: One number for each new variable.
        A:
          $ref: "#/components/schemas/Matrix"
        var_cones:
          type: array
          items:
            $ref: "#/components/schemas/Cone"
          description: The cones of the new variables, which they count from the first.
        integers:
          type:
            - array
            - "null"
          items:
            type: integer
            minimum: 0
            format: int32
          description: 'The variables that must be whole. The service also takes a run, as `{"start": 3, "length": 2}`.'
        binaries:
          type:
            - array
            - "null"
          items:
            type: integer
            minimum: 0
            format: int32
          description: 'The variables that must be 0 or 1. The service also takes a run, as `{"start": 3, "length": 2}`.'
        index_base:
          enum:
            - 0
            - 1
          type: integer
          description: What every index in this request counts from, `indptr` too. 0 if absent.
      title: NewVariables
      description: "`A` has a column for each entry of `c`, and a row for each of the model's."
      additionalProperties: false
    VariableTypes:
      type: object
      properties:
        integers:
          type:
            - array
            - "null"
          items:
            type: integer
            minimum: 0
            format: int32
          description: 'The variables that must be whole. The service also takes a run, as `{"start": 3, "length": 2}`.'
        binaries:
          type:
            - array
            - "null"
          items:
            type: integer
            minimum: 0
            format: int32
          description: 'The variables that must be 0 or 1. The service also takes a run, as `{"start": 3, "length": 2}`.'
        index_base:
          enum:
            - 0
            - 1
          type: integer
          description: What every index in this request counts from, `indptr` too. 0 if absent.
      title: VariableTypes
      description: It replaces both lists. One that is absent is empty.
      additionalProperties: false
    Dual:
      type: object
      required:
        - status
        - version
        - dual
      properties:
        status:
          $ref: "#/components/schemas/Status"
        version:
          type: integer
          description: The version of the model that was solved.
          format: int64
        dual:
          type: array
          items:
            type: number
            format: double
          description: "y, in the dual of K1: the minimised objective changes by −y per unit of b. When infeasible, a certificate
            of that, with −b'y = 1."
        constraint_names:
          type: array
          items:
            type: string
          description: From a model file, in the order of b.
      title: Dual
    VarDual:
      type: object
      required:
        - status
        - version
        - vardual
      properties:
        status:
          $ref: "#/components/schemas/Status"
        version:
          type: integer
          description: The version of the model that was solved.
          format: int64
        vardual:
          type: array
          items:
            type: number
            format: double
          description: s = Px + c + A'y, in the dual of K2. When infeasible, A'y.
        variable_names:
          type: array
          items:
            type: string
          description: From a model file, in the order of x.
      title: VarDual
    Ends:
      type: object
      required:
        - lower
        - upper
      properties:
        lower:
          type: array
          items:
            anyOf:
              - type: number
                format: double
              - type: "null"
            description: Null is no end.
        upper:
          type: array
          items:
            anyOf:
              - type: number
                format: double
              - type: "null"
            description: Null is no end.
      title: Ends
    Ranges:
      type: object
      required:
        - b
        - c
        - version
      properties:
        b:
          $ref: "#/components/schemas/Ends"
        c:
          $ref: "#/components/schemas/Ends"
        by_name:
          type: object
          required:
            - b
            - c
          properties:
            b:
              type: array
              items:
                type: object
                required:
                  - name
                  - value
                  - lower
                  - upper
                properties:
                  name:
                    type: string
                  value:
                    type: number
                    format: double
                  lower:
                    anyOf:
                      - type: number
                        format: double
                      - type: "null"
                    description: Null is no end.
                  upper:
                    anyOf:
                      - type: number
                        format: double
                      - type: "null"
                    description: Null is no end.
            c:
              type: array
              items:
                type: object
                required:
                  - name
                  - value
                  - lower
                  - upper
                properties:
                  name:
                    type: string
                  value:
                    type: number
                    format: double
                  lower:
                    anyOf:
                      - type: number
                        format: double
                      - type: "null"
                    description: Null is no end.
                  upper:
                    anyOf:
                      - type: number
                        format: double
                      - type: "null"
                    description: Null is no end.
          description: From a model file, with the values that it has now.
        version:
          type: integer
          description: The version of the model that was solved.
          format: int64
      title: Ranges
    Derivative:
      type: object
      required:
        - x
        - dual
        - vardual
        - objective_value
        - degenerate
        - version
      properties:
        x:
          type: array
          items:
            type: number
            format: double
          description: Its rate of change.
        dual:
          type: array
          items:
            type: number
            format: double
          description: The same.
        vardual:
          type: array
          items:
            type: number
            format: double
          description: The same.
        objective_value:
          type: number
          format: double
        degenerate:
          type: boolean
          description: True where the derivative is not unique. The vectors are then a least-squares value.
        version:
          type: integer
          description: The version of the model that was solved.
          format: int64
      title: Derivative
    GradientRequest:
      type: object
      properties:
        x:
          type:
            - array
            - "null"
          items:
            type: number
            format: double
          description: One number for each variable.
        dual:
          type:
            - array
            - "null"
          items:
            type: number
            format: double
          description: One number for each row.
      title: GradientRequest
      description: A function's gradient in the solution. Zero where absent.
      additionalProperties: false
    CoordinateMatrix:
      type: object
      required:
        - format
        - rows
        - cols
        - values
      properties:
        format:
          enum:
            - coo
          type: string
        rows:
          type: array
          items:
            type: integer
            minimum: 0
            format: int32
          description: The row of each value.
        cols:
          type: array
          items:
            type: integer
            minimum: 0
            format: int32
          description: The column of each value.
        values:
          type: array
          items:
            type: number
            format: double
          description: The entries, in any order. Repeated ones are summed.
      title: CoordinateMatrix
      additionalProperties: false
    Gradient:
      type: object
      required:
        - b
        - c
        - A
        - P
        - degenerate
        - version
      properties:
        b:
          type: array
          items:
            type: number
            format: double
          description: The gradient in b.
        c:
          type: array
          items:
            type: number
            format: double
          description: The gradient in c.
        A:
          $ref: "#/components/schemas/CoordinateMatrix"
        P:
          $ref: "#/components/schemas/CoordinateMatrix"
        degenerate:
          type: boolean
          description: True where the derivative is not unique. The vectors are then a least-squares value.
        version:
          type: integer
          description: The version of the model that was solved.
          format: int64
      title: Gradient
      description: "`A` and `P` are on the stored pattern, and `P` is symmetric."
    ConflictRequest:
      type: object
      properties:
        settings:
          $ref: "#/components/schemas/Settings"
      title: ConflictRequest
      additionalProperties: false
    Conflict:
      type: object
      required:
        - constraints
        - variables
        - minimal
        - version
      properties:
        constraints:
          type: array
          items:
            type: integer
            minimum: 0
            format: int32
          description: Rows, from 0.
        variables:
          type: array
          items:
            type: integer
            minimum: 0
            format: int32
          description: Variables whose cones take part, from 0.
        minimal:
          type: boolean
          description: Whether freeing any one member makes it feasible. False after the time limit, or if that could not be
            decided.
        version:
          type: integer
          description: The version of the model that was solved.
          format: int64
        constraint_names:
          type: array
          items:
            type: string
          description: From a model file, in the order of `constraints`.
        variable_names:
          type: array
          items:
            type: string
          description: From a model file, in the order of `variables`.
      title: Conflict
    JobRequest:
      type: object
      properties:
        settings:
          $ref: "#/components/schemas/Settings"
        start:
          $ref: "#/components/schemas/Start"
      title: JobRequest
      additionalProperties: false
    Job:
      type: object
      required:
        - id
        - state
        - cancel_requested
        - attempts
        - created_at
      properties:
        id:
          type: string
          pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
          examples:
            - plan
        state:
          enum:
            - queued
            - running
            - finished
            - failed
          type: string
          description: A `finished` job has a result, also when it was cancelled. A `failed` one has an `error`.
        status:
          $ref: "#/components/schemas/Status"
        error:
          $ref: "#/components/schemas/Fault"
        model_id:
          type: string
          pattern: ^[A-Za-z0-9_][A-Za-z0-9_.:~-]{0,127}$
          description: "Up to 128 letters, digits and `_ . : ~ -`, starting with a letter, a digit or `_`."
          examples:
            - plan
        version:
          type: integer
          description: The model's version when the job was submitted, which is what it solves.
          format: int64
        cancel_requested:
          type: boolean
        attempts:
          type: integer
          description: More than 1 if the job was started again after its process ended.
          format: int64
        created_at:
          type: string
          format: date-time
        finished_at:
          type: string
          format: date-time
      title: Job
    JobPage:
      type: object
      required:
        - jobs
        - next
      properties:
        jobs:
          type: array
          items:
            $ref: "#/components/schemas/Job"
        next:
          anyOf:
            - type: string
            - type: "null"
          description: Pass it as `after` for the next page. Null on the last.
      title: JobPage
    JobEvent:
      type: object
      required:
        - event
        - data
      properties:
        event:
          enum:
            - iteration
            - incumbent
            - progress
            - end
            - error
          type: string
        id:
          type: string
          description: The number of the iteration, or of the report.
        data:
          type: string
          contentMediaType: application/json
      title: JobEvent
      description: One event of the stream.
