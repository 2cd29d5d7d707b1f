openapi: 3.0.3
info:
  title: CREST fleet node
  version: "1"
  description: |
    Jobs, operations, state and events of one fleet. A command is answered only once its effect is durable,
    and a refused one changes nothing. Later releases may add operations, fields, states and kinds of notice.

    The x-role of an operation is the least role that may use it: viewer, operator or admin.
    A viewer whose token lists stations may also release at those.

    Of nodes that share a store in etcd, only the leader serves these operations. The others answer 503 with the code standby.
    Each answer of such a node has the header Crest-Term, which is 0 on a standby and rises with each new leader.
  license: {name: Apache-2.0}
servers:
  - url: /api/v1
security:
  - {}
  - token: []

paths:
  /jobs:
    get:
      operationId: listJobs
      x-role: viewer
      summary: List the queued and running jobs and the latest that ended, by ID
      responses:
        "200":
          description: The jobs.
          content:
            application/json:
              schema:
                type: object
                required: [jobs]
                properties:
                  jobs: {type: array, items: {$ref: "#/components/schemas/Job"}}
        default: {$ref: "#/components/responses/Problem"}
    post:
      operationId: submitJob
      x-role: operator
      summary: Submit a job, which is accepted or refused whole
      parameters:
        - {name: key, in: query, description: Replaces the key in the body., schema: {type: string}}
        - {name: priority, in: query, description: Replaces the priority in the body., schema: {type: integer, format: int32}}
        - {name: queue, in: query, description: Replaces queue in the body., schema: {type: boolean}}
        - {name: background, in: query, description: Replaces background in the body., schema: {type: boolean}}
        - {name: after, in: query, description: "Replaces after in the body, with a job's ID.", schema: {type: integer, format: int64, minimum: 1}}
        - {name: after_key, in: query, description: "Replaces after in the body, with a job's key.", schema: {type: string, minLength: 1}}
        - {name: robot, in: query, description: Replaces the robot in the body., schema: {type: string, minLength: 1}}
        - {name: filename, in: query, description: "Names the body in errors, and its extension tells the format.", schema: {type: string}}
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/JobRequest"}
          application/yaml:
            schema: {$ref: "#/components/schemas/JobRequest"}
          text/csv:
            schema: {type: string, example: "name,to_x,to_y\ns12,4,7\n"}
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema: {type: string, format: binary}
          application/octet-stream:
            schema: {type: string, format: binary}
      responses:
        "200":
          description: The key had been used for the same moves. This is that job, and nothing was added.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Job"}
        "201":
          description: The job is saved.
          headers:
            Location: {required: true, schema: {type: string}}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Job"}
        default: {$ref: "#/components/responses/Problem"}
  /jobs/{id}:
    parameters:
      - $ref: "#/components/parameters/JobID"
    get:
      operationId: getJob
      x-role: viewer
      summary: Get one job
      responses:
        "200": {$ref: "#/components/responses/Job"}
        default: {$ref: "#/components/responses/Problem"}
  /jobs/{id}/cancel:
    parameters:
      - $ref: "#/components/parameters/JobID"
    post:
      operationId: cancelJob
      x-role: operator
      summary: Cancel a job; shelves that are being carried are put down
      responses:
        "200": {$ref: "#/components/responses/Job"}
        default: {$ref: "#/components/responses/Problem"}

  /pause:
    post:
      operationId: pause
      x-role: operator
      summary: Ask every robot to stop on the next cell where it can; this is not an emergency stop
      responses:
        "204": {$ref: "#/components/responses/Saved"}
        default: {$ref: "#/components/responses/Problem"}
  /resume:
    post:
      operationId: resume
      x-role: operator
      summary: End a pause
      responses:
        "204": {$ref: "#/components/responses/Saved"}
        default: {$ref: "#/components/responses/Problem"}
  /alarms:
    get:
      operationId: listAlarms
      x-role: viewer
      summary: List what needs a person, as in the state
      responses:
        "200":
          description: The standing alarms, acknowledged or not.
          content:
            application/json:
              schema:
                type: object
                required: [alarms]
                properties:
                  alarms: {type: array, items: {$ref: "#/components/schemas/Notice"}}
        default: {$ref: "#/components/responses/Problem"}
  /alarms/acknowledge:
    post:
      operationId: acknowledgeAlarms
      x-role: operator
      summary: Say that a person has seen alarms, which stand as before; a repeat changes nothing
      description: If one of them does not stand, the answer is 404 and none is acknowledged. While the store fails, this is saved once it recovers.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [alarms]
              additionalProperties: false
              properties:
                alarms: {type: array, minItems: 1, items: {type: string}, description: "The field `alarm` of each."}
      responses:
        "204": {$ref: "#/components/responses/Saved"}
        default: {$ref: "#/components/responses/Problem"}
  /inspections/clear:
    post:
      operationId: clearInspections
      x-role: operator
      summary: Say that a person has inspected, which ends contact_possible alarms; to find none is no error
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              description: Either all, or one or both of the names. With both, an alarm must match both.
              additionalProperties: false
              properties:
                shelf: {type: string, description: The shelf whose alarm ends.}
                robot: {type: string, description: "The robot whose alarms end, those of the shelves that it may have touched included."}
                all: {type: boolean}
      responses:
        "204": {$ref: "#/components/responses/Saved"}
        default: {$ref: "#/components/responses/Problem"}
  /site:
    get:
      operationId: exportSite
      x-role: viewer
      summary: Get the site as it stands, with each robot on its home and a goal for each shelf whose move is pending
      parameters:
        - name: format
          in: query
          description: A scenario, or a table of the shelves.
          schema: {type: string, enum: [json, yaml, csv, xlsx], default: json}
      responses:
        "200":
          description: A file that crest reads.
          headers:
            Crest-Omitted:
              description: One for each kind of thing that the file leaves out, in words, percent-encoded.
              schema: {type: string}
          content:
            application/json:
              schema: {type: object, required: [version, grid, robots, shelves]}
            application/yaml:
              schema: {type: object, required: [version, grid, robots, shelves]}
            text/csv:
              schema: {type: string}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {}
        default: {$ref: "#/components/responses/Problem"}
  /backup:
    get:
      operationId: getBackup
      x-role: admin
      summary: Get the site as it was last loaded and the whole state, for crest restore
      responses:
        "200":
          description: The backup. Keep it as it is.
          content:
            application/json:
              schema:
                type: object
                required: [format, version, taken, site, state]
                properties:
                  format: {type: string, enum: [crest backup]}
                  version: {type: integer}
                  taken: {type: string, format: date-time}
                  site: {type: object}
                  state: {type: object}
        default: {$ref: "#/components/responses/Problem"}
  /store/confirm:
    post:
      operationId: confirmStore
      x-role: admin
      summary: Say that the shelves stand where a restored store has them, which ends the store_restored alarm
      description: |
        Each robot is taken where it reports. It is refused while a shelf is stuck, or a robot is silent, moves or stands on no cell.
        With any other store it does nothing.
      responses:
        "204": {$ref: "#/components/responses/Saved"}
        default: {$ref: "#/components/responses/Problem"}
  /cells/close:
    post:
      operationId: closeCells
      x-role: operator
      summary: Keep robots out of cells; one that is too close to stop may still enter
      requestBody: {$ref: "#/components/requestBodies/Cells"}
      responses:
        "204": {$ref: "#/components/responses/Saved"}
        default: {$ref: "#/components/responses/Problem"}
  /cells/reopen:
    post:
      operationId: reopenCells
      x-role: operator
      summary: Reopen closed cells
      requestBody: {$ref: "#/components/requestBodies/Cells"}
      responses:
        "204": {$ref: "#/components/responses/Saved"}
        default: {$ref: "#/components/responses/Problem"}

  /robots:
    get:
      operationId: listRobots
      x-role: viewer
      summary: List the robots
      responses:
        "200":
          description: The robots.
          content:
            application/json:
              schema:
                type: object
                required: [robots]
                properties:
                  robots: {type: array, items: {$ref: "#/components/schemas/Robot"}}
        default: {$ref: "#/components/responses/Problem"}
    post:
      operationId: addRobot
      x-role: admin
      summary: Add a robot, which gets work once it has reported from where it stands
      description: |
        It needs `at`, `home` or both. With no `at` it stands on its home. With no `home` it parks,
        or on a floor with no parking its home is `at`.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [name]
              properties:
                name: {type: string, minLength: 1}
                at: {oneOf: [{$ref: "#/components/schemas/Cell"}, {$ref: "#/components/schemas/PlaceName"}]}
                home: {oneOf: [{$ref: "#/components/schemas/Cell"}, {$ref: "#/components/schemas/PlaceName"}]}
                vda5050: {type: string, description: "`manufacturer/serialNumber`, for a vehicle that speaks VDA 5050."}
                kind: {type: string, description: "The kind of that vehicle, if it is not the node's default."}
      responses:
        "204": {$ref: "#/components/responses/Saved"}
        default: {$ref: "#/components/responses/Problem"}
  /robots/{name}:
    parameters:
      - $ref: "#/components/parameters/Name"
    get:
      operationId: getRobot
      x-role: viewer
      summary: Get one robot
      responses:
        "200":
          description: The robot.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Robot"}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: deleteRobot
      x-role: admin
      summary: Forget a removed robot, which frees its name and its home
      responses:
        "204": {$ref: "#/components/responses/Saved"}
        default: {$ref: "#/components/responses/Problem"}
  /robots/{name}/home:
    parameters:
      - $ref: "#/components/parameters/Name"
    put:
      operationId: setHome
      x-role: admin
      summary: Give a robot another home, or with null let it park
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [home]
              properties:
                home: {nullable: true, oneOf: [{$ref: "#/components/schemas/Cell"}, {$ref: "#/components/schemas/PlaceName"}]}
      responses:
        "204": {$ref: "#/components/responses/Saved"}
        default: {$ref: "#/components/responses/Problem"}
  /robots/{name}/destination:
    parameters:
      - $ref: "#/components/parameters/Name"
    put:
      operationId: sendRobot
      x-role: operator
      summary: Send a robot to a cell, out of service, until its service is set again
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [to]
              properties:
                to: {oneOf: [{$ref: "#/components/schemas/Cell"}, {$ref: "#/components/schemas/PlaceName"}]}
      responses:
        "204": {$ref: "#/components/responses/Saved"}
        default: {$ref: "#/components/responses/Problem"}
  /robots/{name}/service:
    parameters:
      - $ref: "#/components/parameters/Name"
    put:
      operationId: setService
      x-role: operator
      summary: Take a robot out of service, put it back, or say that it is off the floor
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [service]
              properties:
                service:
                  type: string
                  enum: [in, out, removed]
                  description: With out it puts its shelf down and goes home or parks. With removed its cells are given to others.
      responses:
        "204": {$ref: "#/components/responses/Saved"}
        default: {$ref: "#/components/responses/Problem"}
  /robots/{name}/position:
    parameters:
      - $ref: "#/components/parameters/Name"
    put:
      operationId: correctRobot
      x-role: operator
      summary: Say where a person has put a robot
      requestBody: {$ref: "#/components/requestBodies/Position"}
      responses:
        "204": {$ref: "#/components/responses/Saved"}
        default: {$ref: "#/components/responses/Problem"}

  /shelves:
    get:
      operationId: listShelves
      x-role: viewer
      summary: List the shelves
      responses:
        "200":
          description: The shelves.
          content:
            application/json:
              schema:
                type: object
                required: [shelves]
                properties:
                  shelves: {type: array, items: {$ref: "#/components/schemas/Shelf"}}
        default: {$ref: "#/components/responses/Problem"}
    post:
      operationId: addShelf
      x-role: operator
      summary: Say that a person has put a new shelf on a cell
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [name, at]
              properties:
                name: {type: string, minLength: 1}
                facing: {$ref: "#/components/schemas/Side"}
                at: {oneOf: [{$ref: "#/components/schemas/Cell"}, {$ref: "#/components/schemas/PlaceName"}]}
      responses:
        "204": {$ref: "#/components/responses/Saved"}
        default: {$ref: "#/components/responses/Problem"}
  /shelves/{name}:
    parameters:
      - $ref: "#/components/parameters/Name"
    get:
      operationId: getShelf
      x-role: viewer
      summary: Get one shelf
      responses:
        "200":
          description: The shelf.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Shelf"}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: deleteShelf
      x-role: operator
      summary: Say that a person has taken a shelf off the floor
      responses:
        "204": {$ref: "#/components/responses/Saved"}
        default: {$ref: "#/components/responses/Problem"}
  /shelves/{name}/position:
    parameters:
      - $ref: "#/components/parameters/Name"
    put:
      operationId: correctShelf
      x-role: operator
      summary: Say where a person has put a shelf, and let robots lift it again
      requestBody: {$ref: "#/components/requestBodies/Position"}
      responses:
        "204": {$ref: "#/components/responses/Saved"}
        default: {$ref: "#/components/responses/Problem"}
  /shelves/{name}/facing:
    parameters:
      - $ref: "#/components/parameters/Name"
    put:
      operationId: setFacing
      x-role: operator
      summary: Say that a shelf is square to the grid, and to which side its front looks
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [facing]
              properties:
                facing: {$ref: "#/components/schemas/Side"}
      responses:
        "204": {$ref: "#/components/responses/Saved"}
        default: {$ref: "#/components/responses/Problem"}

  /stations:
    get:
      operationId: listStations
      x-role: viewer
      summary: List the stations, with what each presents; this is cheap enough to poll
      responses:
        "200":
          description: The stations.
          content:
            application/json:
              schema:
                type: object
                required: [stations, clock]
                properties:
                  stations: {type: array, items: {$ref: "#/components/schemas/Station"}}
                  clock: {$ref: "#/components/schemas/Clock"}
        default: {$ref: "#/components/responses/Problem"}
  /stations/{name}:
    parameters:
      - $ref: "#/components/parameters/Name"
    get:
      operationId: getStation
      x-role: viewer
      summary: Get one station
      responses:
        "200":
          description: The station.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Station"}
        default: {$ref: "#/components/responses/Problem"}
  /stations/{name}/release:
    parameters:
      - $ref: "#/components/parameters/Name"
    post:
      operationId: release
      x-role: operator
      summary: Let a presented shelf go
      description: >-
        A repeated or late release changes nothing and answers 200. One that comes before its shelf is a conflict.
        A viewer's token that lists this station may release too, but gets 403 with `via` or `to`.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [job, shelf]
              properties:
                job: {type: integer, format: int64, minimum: 1}
                shelf: {type: string, minLength: 1}
                visit: {type: integer, description: The number of the visit. It tells apart two of one job and shelf at this station.}
                via: {type: array, items: {$ref: "#/components/schemas/Visit"}, description: "Further visits, which come before any that the job still has."}
                to: {oneOf: [{$ref: "#/components/schemas/Cell"}, {$ref: "#/components/schemas/PlaceName"}]}
      responses:
        "200":
          description: The visit has ended, and that is saved.
          content:
            application/json:
              schema:
                type: object
                required: [repeated]
                properties:
                  repeated: {type: boolean, description: "It had ended before, so `via` and `to` had no effect."}
        default: {$ref: "#/components/responses/Problem"}
  /stations/{name}/service:
    parameters:
      - $ref: "#/components/parameters/Name"
    put:
      operationId: setStationService
      x-role: operator
      summary: Close or open a station; a shelf that it presents stays until its release
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [open]
              properties:
                open: {type: boolean}
                instead: {type: string, description: "The station that takes its visits while it is closed. Without one, they wait."}
      responses:
        "204": {$ref: "#/components/responses/Saved"}
        default: {$ref: "#/components/responses/Problem"}
  /chargers:
    get:
      operationId: listChargers
      x-role: viewer
      summary: List the chargers
      responses:
        "200":
          description: The chargers.
          content:
            application/json:
              schema:
                type: object
                required: [chargers]
                properties:
                  chargers: {type: array, items: {$ref: "#/components/schemas/Charger"}}
        default: {$ref: "#/components/responses/Problem"}

  /floor:
    get:
      operationId: getFloor
      x-role: viewer
      summary: Get the floor and its markings, which never change while the node runs
      responses:
        "200":
          description: The floor.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Floor"}
        default: {$ref: "#/components/responses/Problem"}
  /state:
    get:
      operationId: getState
      x-role: viewer
      summary: Get everything but the floor, as of one instant
      responses:
        "200":
          description: The state.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/State"}
        default: {$ref: "#/components/responses/Problem"}
  /events:
    get:
      operationId: followEvents
      x-role: viewer
      summary: Follow notices and jobs as server-sent events
      description: |
        An event named `notice` has a Notice as its data, and that Notice's ID as its own. An event named `job` has a Job:
        one for each job when the stream opens, and then one whenever a job's state, its counts or what it waits for have changed.
        The stream begins with an ID alone, from which a client that has had no notice can resume.
      parameters:
        - {name: Last-Event-ID, in: header, description: Start with the history's notices after this one., schema: {type: integer, format: int64}}
        - {name: after, in: query, description: "The same, for a client that cannot set the header. 0 gives all.", schema: {type: integer, format: int64}}
      responses:
        "200":
          description: The stream.
          content:
            text/event-stream:
              schema: {type: string}
        default: {$ref: "#/components/responses/Problem"}
  /me:
    get:
      operationId: getIdentity
      x-role: viewer
      summary: Say who the client is and what it may do; a standby answers too
      responses:
        "200":
          description: The client.
          content:
            application/json:
              schema:
                type: object
                required: [name, role]
                properties:
                  name: {type: string, description: The actor of the client's commands.}
                  role: {type: string, enum: [viewer, operator, admin]}
                  stations: {type: array, items: {type: string}, description: Where a viewer may also release shelves.}
                  warning: {type: string, description: "For an admin, what is wrong with the file of tokens."}
        default: {$ref: "#/components/responses/Problem"}
  /history:
    get:
      operationId: listHistory
      x-role: viewer
      summary: List past notices, oldest first
      parameters:
        - $ref: "#/components/parameters/After"
        - $ref: "#/components/parameters/Before"
        - $ref: "#/components/parameters/Latest"
        - $ref: "#/components/parameters/Limit"
        - $ref: "#/components/parameters/From"
        - $ref: "#/components/parameters/Until"
        - $ref: "#/components/parameters/OfRobot"
        - $ref: "#/components/parameters/OfShelf"
        - $ref: "#/components/parameters/OfJob"
        - $ref: "#/components/parameters/OfActor"
        - $ref: "#/components/parameters/OnlyCommands"
        - $ref: "#/components/parameters/OfKind"
        - $ref: "#/components/parameters/TableFormat"
      responses:
        "200":
          description: What is kept of it.
          content:
            application/json:
              schema:
                type: object
                required: [events, more]
                properties:
                  events: {type: array, items: {$ref: "#/components/schemas/Notice"}}
                  more: {type: boolean, description: True if the limit has left some out.}
            text/csv:
              schema: {type: string}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {}
        default: {$ref: "#/components/responses/Problem"}
  /history/jobs:
    get:
      operationId: listPastJobs
      x-role: viewer
      summary: List the jobs that were open at some time in a range, by ID, with their times
      parameters:
        - $ref: "#/components/parameters/After"
        - $ref: "#/components/parameters/Before"
        - $ref: "#/components/parameters/Latest"
        - $ref: "#/components/parameters/Limit"
        - $ref: "#/components/parameters/From"
        - $ref: "#/components/parameters/Until"
        - $ref: "#/components/parameters/OfRobot"
        - $ref: "#/components/parameters/OfShelf"
        - $ref: "#/components/parameters/OfJob"
        - $ref: "#/components/parameters/OfActor"
        - $ref: "#/components/parameters/OnlyCommands"
        - $ref: "#/components/parameters/OfKind"
        - $ref: "#/components/parameters/TableFormat"
      responses:
        "200":
          description: What is kept of it.
          content:
            application/json:
              schema:
                type: object
                required: [jobs, more]
                properties:
                  jobs: {type: array, items: {$ref: "#/components/schemas/PastJob"}}
                  more: {type: boolean, description: True if the limit has left some out.}
            text/csv:
              schema: {type: string}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {}
        default: {$ref: "#/components/responses/Problem"}
  /history/moves:
    get:
      operationId: listPastMoves
      x-role: viewer
      summary: List which robot delivered which shelf where, oldest first
      parameters:
        - $ref: "#/components/parameters/After"
        - $ref: "#/components/parameters/Before"
        - $ref: "#/components/parameters/Latest"
        - $ref: "#/components/parameters/Limit"
        - $ref: "#/components/parameters/From"
        - $ref: "#/components/parameters/Until"
        - $ref: "#/components/parameters/OfRobot"
        - $ref: "#/components/parameters/OfShelf"
        - $ref: "#/components/parameters/OfJob"
        - $ref: "#/components/parameters/TableFormat"
      responses:
        "200":
          description: What is kept of it.
          content:
            application/json:
              schema:
                type: object
                required: [moves, more]
                properties:
                  moves: {type: array, items: {$ref: "#/components/schemas/PastMove"}}
                  more: {type: boolean, description: True if the limit has left some out.}
            text/csv:
              schema: {type: string}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {}
        default: {$ref: "#/components/responses/Problem"}
  /history/motion:
    get:
      operationId: getMotion
      x-role: viewer
      summary: Get the floor's motion, by default of the five minutes before `until`
      parameters:
        - $ref: "#/components/parameters/From"
        - $ref: "#/components/parameters/Until"
      responses:
        "200":
          description: What is kept of it.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Motion"
        default: {$ref: "#/components/responses/Problem"}
  /history/shift:
    get:
      operationId: getShift
      x-role: viewer
      summary: Get the shift's figures, by default of the eight hours before `until`
      parameters:
        - $ref: "#/components/parameters/From"
        - $ref: "#/components/parameters/Until"
        - {name: step, in: query, description: "Seconds, or a duration such as 15m. The default gives at most 100 buckets.", schema: {type: string}}
      responses:
        "200":
          description: What is kept of it.
          content:
            application/json:
              schema:
                type: object
                required: [buckets]
                properties:
                  buckets:
                    description: One for each step in which a node ran, oldest first.
                    type: array
                    items:
                      type: object
                      required: [start, seconds, moves, visits, jobs, deliver_p50_seconds, deliver_p90_seconds, robot_seconds]
                      properties:
                        start: {type: string, format: date-time}
                        seconds: {type: number, description: "How much of the robots' time passed in it. Rates are per this."}
                        moves: {type: integer}
                        visits: {type: integer}
                        jobs: {type: integer, description: "How many were done, but for background ones."}
                        deliver_p50_seconds: {type: number, description: "From acceptance to end of those jobs, or 0 if there were none."}
                        deliver_p90_seconds: {type: number}
                        robot_seconds: {type: object, additionalProperties: {type: number}, description: By the robots' states.}
        default: {$ref: "#/components/responses/Problem"}
  /history/heat:
    get:
      operationId: getHeat
      x-role: viewer
      summary: Get each cell's traffic and waiting in the whole hours that touch a range, by default the eight before `until`
      parameters:
        - $ref: "#/components/parameters/From"
        - $ref: "#/components/parameters/Until"
      responses:
        "200":
          description: What is kept of it.
          content:
            application/json:
              schema:
                type: object
                required: [since, cells]
                properties:
                  since: {type: string, format: date-time}
                  cells:
                    type: array
                    items:
                      type: object
                      required: [cell, passes, waiting_seconds]
                      properties: {cell: {$ref: "#/components/schemas/Cell"}, passes: {type: integer}, waiting_seconds: {type: number}}
        default: {$ref: "#/components/responses/Problem"}
  /openapi.yaml:
    get:
      operationId: getDescription
      x-role: viewer
      summary: Get this file
      responses:
        "200":
          description: This file.
          content:
            application/yaml:
              schema: {type: object}
        default: {$ref: "#/components/responses/Problem"}

components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: "A named token, the single token, or a JWT of the sign-in provider. A node that has none of them needs none."}

  parameters:
    JobID: {name: id, in: path, required: true, schema: {type: integer, format: int64, minimum: 1}}
    Name: {name: name, in: path, required: true, schema: {type: string}}
    After: {name: after, in: query, description: Only those with a higher ID., schema: {type: integer, format: int64, minimum: 0}}
    Before: {name: before, in: query, description: "Only those with a lower ID. Without `after` it implies `latest`.", schema: {type: integer, format: int64, minimum: 1}}
    Latest: {name: latest, in: query, description: Have the limit keep the last ones rather than the first., schema: {type: boolean}}
    Limit: {name: limit, in: query, description: "The default is 10,000, and 100,000 for a table.", schema: {type: integer, minimum: 1, maximum: 100000}}
    From: {name: from, in: query, description: "A time as in RFC 3339, or how long ago, such as 8h.", schema: {type: string}}
    Until: {name: until, in: query, description: "As `from`. Both ends are included.", schema: {type: string}}
    OfRobot: {name: robot, in: query, description: "What names the robot, and the jobs whose shelves it lifted, with their notices.", schema: {type: string}}
    OfShelf: {name: shelf, in: query, description: "What names the shelf, and the jobs that move it, with their notices.", schema: {type: string}}
    OfJob: {name: job, in: query, schema: {type: integer, format: int64, minimum: 1}}
    OnlyCommands: {name: commands, in: query, description: "If true, only what has an actor.", schema: {type: boolean}}
    OfActor: {name: actor, in: query, schema: {type: string}}
    OfKind: {name: kind, in: query, description: "Kinds of notice, or states of jobs, with commas between them.", schema: {type: string}}
    TableFormat: {name: format, in: query, description: "A table has `more` in the header Crest-More.", schema: {type: string, enum: [json, csv, xlsx], default: json}}

  requestBodies:
    Cells:
      required: true
      content:
        application/json:
          schema:
            type: object
            required: [cells]
            properties:
              cells:
                type: array
                description: An area stands for all of its open cells.
                minItems: 1
                items: {oneOf: [{$ref: "#/components/schemas/Cell"}, {$ref: "#/components/schemas/PlaceName"}]}
    Position:
      required: true
      content:
        application/json:
          schema:
            type: object
            required: [at]
            properties:
              at: {oneOf: [{$ref: "#/components/schemas/Cell"}, {$ref: "#/components/schemas/PlaceName"}]}

  responses:
    Saved:
      description: The command is applied and saved.
    Job:
      description: The job.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Job"}
    Problem:
      description: A refusal or a failure.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Problem"}

  schemas:
    Problem:
      type: object
      required: [code, message]
      properties:
        code:
          type: string
          enum: [invalid, unauthorized, forbidden, cross_origin, wrong_host, not_found, wrong_method, too_slow, conflict, too_large,
                 internal, unsaved, busy, unavailable, standby]
        message: {type: string}
        repeatable:
          type: boolean
          description: True with status 503 if the request is sure to have had no effect, so that any command may be sent again.
        sign_in:
          type: boolean
          description: True with status 401 if people can sign in at /auth/login.
        leader:
          type: string
          description: With the code standby, the address that the leader advertises. It is absent while no leader is known.
    Cell:
      description: A column and a row, counted from the top left.
      type: array
      items: {type: integer}
      minItems: 2
      maxItems: 2
      example: [4, 7]
    PlaceName:
      description: The name of a location, a station or a charger. Only a move, a release, a closure and a reopening also take an area.
      type: string
      minLength: 1
      example: A-03-12
    Side:
      description: A direction as the floor is drawn, with north at the top. A shelf with no `facing` has its front to the east.
      type: string
      enum: [east, north, west, south]
    Face:
      description: The side of a shelf that looks towards a station's picker.
      type: string
      enum: [front, left, back, right]
    Visit:
      description: A station's name, or that with a face.
      oneOf:
        - {type: string, minLength: 1}
        - type: object
          required: [station]
          properties:
            station: {type: string, minLength: 1}
            face: {$ref: "#/components/schemas/Face"}
    Clock:
      description: The robots' time in seconds, which a simulation may speed up. Only differences within one run of the node have a meaning.
      type: number
    JobRequest:
      type: object
      required: [moves]
      properties:
        key: {type: string, description: The same key with the same moves returns the first job. Up to 256 bytes.}
        priority: {type: integer, format: int32, default: 0, description: Higher goes first.}
        queue: {type: boolean, default: false, description: "Wait for a shelf or a cell that another job is using, in place of being refused."}
        background: {type: boolean, default: false, description: "Leave the job to idle robots, and to the node's background share of the others."}
        after:
          description: The ID or the key of a job that must be done first. It implies queue. If that job is cancelled, so is this one.
          oneOf: [{type: integer, format: int64}, {type: string}]
        robot: {type: string, description: The only robot that carries the job's shelves.}
        moves:
          type: array
          minItems: 1
          items:
            type: object
            description: It needs `to`, `via` or both. With no `to`, the shelf returns to where it was.
            required: [shelf]
            properties:
              shelf: {type: string}
              via: {type: array, items: {$ref: "#/components/schemas/Visit"}, description: The visits that come first. They imply queue.}
              to: {oneOf: [{$ref: "#/components/schemas/Cell"}, {$ref: "#/components/schemas/PlaceName"}]}
    Job:
      type: object
      required: [id, priority, state, total, delivered, remaining_seconds]
      properties:
        id: {type: integer, format: int64}
        key: {type: string}
        priority: {type: integer, format: int32}
        state:
          type: string
          enum: [queued, running, blocked, done, cancelled]
          description: A queued job waits its turn. A job is blocked while all that is left of it is. It goes on by itself when the cause is gone.
        total: {type: integer, description: Its number of moves.}
        delivered: {type: integer}
        remaining_seconds: {type: number, description: "An estimate in the robots' time, and 0 unless the job is running."}
        blocked:
          type: array
          items:
            type: object
            required: [shelf, reason]
            properties:
              shelf: {type: string}
              reason: {type: string}
        waits_for: {type: array, items: {type: integer, format: int64}, description: The jobs whose turn comes before that of a queued one.}
        background: {type: boolean}
        after: {type: integer, format: int64, description: The job that it follows.}
        robot: {type: string, description: The only robot that carries its shelves.}
        warnings: {type: array, items: {type: string}, description: "Only in the answer to a submission: what was assumed about its body, and what in it was skipped or out of date."}
    Robot:
      type: object
      required: [name, state, x, "y", yaw, home, cleared]
      properties:
        name: {type: string}
        state:
          type: string
          enum: [missing, idle, driving, carrying, lifting, placing, waiting, paused, silent, faulted, out_of_service, removed, safety_stop, charging, presenting]
        taken_out: {type: boolean, description: "True from the moment that it is taken out of service, while `state` still says what it does."}
        detail: {type: string, description: "Why it is missing, silent, faulted or stopped, and what to do."}
        x: {type: number, description: A fractional column.}
        "y": {type: number, description: A fractional row.}
        yaw: {type: number, description: "Radians, anticlockwise from the direction of rising columns."}
        home: {$ref: "#/components/schemas/Cell"}
        parks: {type: boolean, description: "It has no home of its own. Then `home` is the cell on which its route ends."}
        sent_to: {$ref: "#/components/schemas/Cell"}
        location: {type: string, description: The name of the cell that it is on.}
        home_location: {type: string, description: "The name of `home`."}
        sent_to_location: {type: string, description: "The name of `sent_to`, the cell to which it was sent out of service."}
        load: {type: string, description: The shelf that it holds.}
        battery: {type: number, minimum: 0, maximum: 1, description: Its last reported charge. It is left out for a robot that reports none.}
        charger: {type: string, description: "The charger that it is on its way to, or is using."}
        vda5050: {type: string, description: "`manufacturer/serialNumber`, for a vehicle that speaks VDA 5050."}
        kind: {type: string, description: "The kind of that vehicle, if it names one."}
        waits_for: {type: string, description: The robot that must first leave the next cell of its route.}
        route: {type: array, items: {$ref: "#/components/schemas/Cell"}, description: It starts on the last confirmed cell.}
        cleared: {type: integer, description: How many cells at the start of the route are this robot's alone.}
    Shelf:
      type: object
      required: [name, state, at, goal]
      properties:
        name: {type: string}
        state:
          type: string
          enum: [resting, pending, carried, delivered, blocked]
          description: A shelf on its goal is delivered while its job runs, and resting afterwards.
        at: {$ref: "#/components/schemas/Cell"}
        goal: {$ref: "#/components/schemas/Cell"}
        location: {type: string, description: "The name of `at`."}
        goal_location: {type: string, description: "The name of `goal`."}
        area: {type: string, description: "The area to which its job sends it. `goal` lies there only once the cell is chosen."}
        job: {type: integer, format: int64}
        robot: {type: string, description: "The robot that holds it. Then `at` is where it last rested."}
        reason: {type: string, description: Why it is blocked.}
        station: {type: string, description: Where its next visit is.}
        visited: {type: integer, description: How many visits it has made.}
        facing: {$ref: "#/components/schemas/Side"}
    Station:
      description: "`shelf`, `job`, `visit`, `face`, `robot` and `seconds` are there only while a shelf is presented."
      type: object
      required: [name, at, queue, due, visits]
      properties:
        name: {type: string}
        at: {$ref: "#/components/schemas/Cell"}
        closed: {type: boolean}
        instead: {type: string, description: The station that takes its visits while it is closed.}
        shelf: {type: string}
        job: {type: integer, format: int64}
        visit: {type: integer, description: It rises from 1 with the visits of one job and shelf.}
        face: {$ref: "#/components/schemas/Face"}
        robot: {type: string}
        seconds: {type: number, description: "How long the shelf has been presented, in the robots' time. It is left out while it is 0."}
        queue: {type: array, items: {type: string}, description: "The other shelves on its cells, nearest first."}
        due: {type: integer, description: The visits that running jobs have yet to make there.}
        visits: {type: integer, description: Its releases since the node started.}
    Floor:
      type: object
      required: [width, height, rows, frame, locations, areas, lanes, stations, chargers]
      properties:
        width: {type: integer}
        height: {type: integer}
        rows: {type: array, items: {type: string, pattern: "^[.@]+$"}, description: "From the top; . is floor and @ is wall."}
        frame:
          description: A cell's width, and the pose of the floor's bottom-left corner in the map frame, in metres and radians.
          type: object
          required: [pitch, x, "y", yaw]
          properties:
            pitch: {type: number}
            x: {type: number}
            "y": {type: number}
            yaw: {type: number}
        locations: {type: array, items: {$ref: "#/components/schemas/Location"}}
        areas: {type: array, items: {$ref: "#/components/schemas/Area"}}
        lanes:
          type: array
          items:
            description: A straight run of cells, along which nothing moves the other way.
            type: object
            required: [from, to]
            properties:
              from: {$ref: "#/components/schemas/Cell"}
              to: {$ref: "#/components/schemas/Cell"}
        stations:
          type: array
          items:
            type: object
            required: [name, at]
            properties:
              name: {type: string}
              at: {$ref: "#/components/schemas/Cell"}
              queue: {type: array, items: {$ref: "#/components/schemas/Cell"}, description: The nearest cell comes first.}
              picker: {$ref: "#/components/schemas/Side"}
              turn: {$ref: "#/components/schemas/Cell"}
        chargers: {type: array, items: {$ref: "#/components/schemas/Location"}}
    Location:
      type: object
      required: [name, at]
      properties:
        name: {type: string}
        at: {$ref: "#/components/schemas/Cell"}
    Area:
      type: object
      required: [name, rectangles]
      properties:
        name: {type: string}
        rectangles:
          type: array
          description: Each is [x0, y0, x1, y1], ends included.
          items: {type: array, items: {type: integer}, minItems: 4, maxItems: 4}
        parking: {type: boolean, description: Robots with no home may wait here.}
        no_place: {type: boolean, description: No shelf is put down here.}
        no_stop: {type: boolean, description: "No robot waits here, and no shelf is put down."}
        speed_limit: {type: number, description: In metres a second.}
    Notice:
      type: object
      required: [severity, kind, message]
      properties:
        id: {type: integer, format: int64, description: "Only in an event. It rises by one with each, and jumps at a restart."}
        time: {type: string, format: date-time, description: Only in an event.}
        severity: {type: string, enum: [info, warning, error]}
        kind: {type: string, description: "A stable name, such as job_done or robot_silent."}
        message: {type: string}
        robot: {type: string}
        shelf: {type: string}
        job: {type: integer, format: int64}
        cell: {$ref: "#/components/schemas/Cell"}
        location: {type: string, description: "The name of `cell`."}
        event: {type: string, description: "Set if webhooks are told of it: fetched, queued, arrived, released, stored, done or failed."}
        webhook: {type: string, description: The receiver that it is about.}
        alarm: {type: string, description: "The ID of a standing alarm. It lasts until the alarm ends, also across a restart."}
        since: {type: string, format: date-time, description: When the alarm was raised.}
        advice: {type: string, description: What to do about the alarm.}
        acknowledged_by: {type: string}
        acknowledged_at: {type: string, format: date-time}
        key: {type: string, description: "With `event`: the key of the job."}
        final: {type: boolean, description: "With `event`: true if the job has ended by it."}
        previous: {type: integer, format: int64, description: "With `event`: the ID of the last notice that had one, if that is known."}
        station: {type: string}
        visit: {type: integer}
        actor: {type: string, description: "Only in an event of a command: who gave it."}
    PastMove:
      type: object
      additionalProperties: false
      required: [id, time, job, shelf, cell]
      properties:
        id: {type: integer, format: int64, description: It rises with each move. It is not the ID of a notice.}
        time: {type: string, format: date-time}
        job: {type: integer, format: int64}
        shelf: {type: string}
        robot: {type: string, description: It is left out if a person put the shelf there.}
        cell: {$ref: "#/components/schemas/Cell"}
        location: {type: string, description: "The name of the cell, if it has one."}
    PastJob:
      type: object
      required: [id, state, priority, total]
      properties:
        id: {type: integer, format: int64}
        state: {type: string, enum: [queued, running, done, cancelled, unknown], description: "A job that the store has lost, as after a restore, is unknown."}
        key: {type: string}
        priority: {type: integer}
        background: {type: boolean}
        total: {type: integer, description: How many moves it has.}
        shelves: {type: array, items: {type: string}, description: "Those of its first 1,000 moves."}
        robots: {type: array, items: {type: string}, description: Those that have lifted them.}
        actor: {type: string}
        cancelled_by: {type: string}
        accepted: {type: string, format: date-time}
        started: {type: string, format: date-time}
        ended: {type: string, format: date-time}
        seconds: {type: number, description: "The robots' time from its acceptance to its end."}
    Motion:
      description: Times are the robots' seconds since the start of the stretch. Time of which nothing is kept is cut out.
      type: object
      required: [floor, unit, duration, clock, robots, shelves, carries, placements, closures]
      properties:
        floor: {$ref: "#/components/schemas/Floor"}
        unit: {type: string, enum: [second]}
        duration: {type: number}
        clock:
          description: Times with their time of day. Between two, both run in proportion.
          type: array
          items: {type: object, properties: {time: {type: number}, at: {type: string, format: date-time}}}
        robots:
          type: array
          items:
            type: object
            properties:
              name: {type: string}
              since: {type: number}
              track: {type: array, items: {type: number}, description: "Time, x and y, over and over. Between two it moves in a line."}
        shelves:
          description: Each rests on `at` at first, and on `goal` at last.
          type: array
          items:
            type: object
            properties: {name: {type: string}, at: {$ref: "#/components/schemas/Cell"}, goal: {$ref: "#/components/schemas/Cell"}, added: {type: boolean}}
        carries:
          description: Robots and shelves are named by their indexes. One that has not ended has no `to`.
          type: array
          items:
            type: object
            properties: {robot: {type: integer}, shelf: {type: integer}, lift: {type: number}, place: {type: number}, to: {$ref: "#/components/schemas/Cell"}}
        placements:
          description: Shelves that a person has put on a cell, or with no `to` has taken away.
          type: array
          items: {type: object, properties: {time: {type: number}, shelf: {type: integer}, to: {$ref: "#/components/schemas/Cell"}}}
        closures:
          description: Each has all cells that are closed from its time on.
          type: array
          items: {type: object, properties: {time: {type: number}, cells: {type: array, items: {$ref: "#/components/schemas/Cell"}}}}
    Latency:
      description: Of up to 500 of the latest samples.
      type: object
      required: [samples, p50_ms, p99_ms, max_ms]
      properties:
        samples: {type: integer}
        p50_ms: {type: number}
        p99_ms: {type: number}
        max_ms: {type: number}
    Charger:
      type: object
      required: [name, at, state]
      properties:
        name: {type: string}
        at: {$ref: "#/components/schemas/Cell"}
        state: {type: string, enum: [free, reserved, charging, blocked, failed]}
        robot: {type: string, description: "The robot that has it, or blocks it."}
        detail: {type: string, description: Why it is blocked or has failed.}
    Totals:
      description: Pending and blocked are present numbers of shelves. The rest count from the node's start.
      type: object
      required: [pending, blocked, delivered, lifts, failed_lifts, stale_proposals, bad_reports, strategies]
      properties:
        pending: {type: integer}
        blocked: {type: integer}
        delivered: {type: integer}
        lifts: {type: integer}
        failed_lifts: {type: integer}
        visits: {type: integer}
        charges: {type: integer}
        failed_charges: {type: integer}
        stale_proposals: {type: integer}
        bad_reports: {type: object, additionalProperties: {type: integer}}
        strategies:
          type: object
          additionalProperties:
            type: object
            required: [tried, kept]
            properties:
              tried: {type: integer}
              kept: {type: integer}
    State:
      type: object
      required: [ready, paused, robots, shelves, jobs, closed, alarms, totals, latency]
      properties:
        ready: {type: boolean, description: Every robot has reported from where it should be.}
        paused: {type: boolean}
        robots: {type: array, items: {$ref: "#/components/schemas/Robot"}}
        shelves: {type: array, items: {$ref: "#/components/schemas/Shelf"}}
        jobs: {type: array, items: {$ref: "#/components/schemas/Job"}}
        closed: {type: array, items: {$ref: "#/components/schemas/Cell"}}
        stations: {type: array, items: {$ref: "#/components/schemas/Station"}}
        chargers: {type: array, items: {$ref: "#/components/schemas/Charger"}}
        clock: {$ref: "#/components/schemas/Clock"}
        alarms: {type: array, items: {$ref: "#/components/schemas/Notice"}}
        totals: {$ref: "#/components/schemas/Totals"}
        latency:
          type: object
          required: [planning, clearance]
          properties:
            planning: {$ref: "#/components/schemas/Latency"}
            clearance: {$ref: "#/components/schemas/Latency"}
