(* A radio-based crossing's controller, equivalent to railhil's reference one. See docs/plc.md.

   CrossingController is plain IEC 61131-3 and knows no addresses. The program at the end ties it to
   the memory words that crossing.csv lists, and holds the settings. *)

TYPE
  CrossingPhase : (IS_OPEN, IS_YELLOW, IS_RED, IS_LOWERING, IS_CLOSED, IS_RAISING) := IS_OPEN;
END_TYPE

(* The time since `restart` was last TRUE. It stops at a week. *)
FUNCTION_BLOCK Stopwatch
  VAR_INPUT
    restart : BOOL;
  END_VAR
  VAR_OUTPUT
    elapsed : TIME;
  END_VAR
  VAR
    timer : TON;
  END_VAR

  IF restart THEN
    timer(IN := FALSE);
  END_IF;
  timer(IN := TRUE, PT := T#7d);
  elapsed := timer.ET;
END_FUNCTION_BLOCK

(* The trains that have yet to pass. The sensor cannot say which train passed, so trains are
   counted; their numbers only keep one from being counted twice. *)
FUNCTION_BLOCK TrainTally
  VAR_INPUT
    passed : UINT; (* how many to count out *)
    heard : UINT; (* the number of a train to count in, or 0 *)
  END_VAR
  VAR_OUTPUT
    expected : UINT;
  END_VAR
  VAR
    known : ARRAY [0..31] OF UINT;
    known_next : INT;
    i : INT;
  END_VAR

  IF passed >= expected THEN
    FOR i := 0 TO 31 DO
      known[i] := 0;
    END_FOR;
    known_next := 0;
    expected := 0;
  ELSE
    expected := expected - passed;
  END_IF;

  IF heard = 0 THEN
    RETURN;
  END_IF;
  FOR i := 0 TO 31 DO
    IF known[i] = heard THEN
      RETURN;
    END_IF;
  END_FOR;
  known[known_next] := heard;
  known_next := (known_next + 1) MOD 32;
  expected := expected + 1;
END_FUNCTION_BLOCK

(* Lights and barriers: closes while `wanted`, opens otherwise, and diagnoses the barriers. *)
FUNCTION_BLOCK RoadSequence
  VAR_INPUT
    yellow_time : TIME;
    red_time : TIME;
    lowering_limit : TIME;
    raising_limit : TIME;
    barrier : UINT; (* 0 between, 1 down, 2 up *)
    wanted : BOOL;
    repaired : BOOL;
    cold : BOOL;
  END_VAR
  VAR_OUTPUT
    phase : CrossingPhase;
    defect : BOOL;
  END_VAR
  VAR
    before : CrossingPhase;
    in_phase : Stopwatch;
  END_VAR

  in_phase(restart := cold);
  IF cold THEN
    phase := IS_OPEN;
    defect := FALSE;
  END_IF;

  (* After a repair the barriers get their travel time again. *)
  IF repaired AND defect AND phase <> IS_YELLOW AND phase <> IS_RED THEN
    IF phase = IS_CLOSED THEN
      phase := IS_LOWERING;
    END_IF;
    in_phase(restart := TRUE);
  END_IF;
  defect := defect AND NOT repaired;

  REPEAT
    before := phase;
    IF NOT wanted AND phase <> IS_OPEN AND phase <> IS_RAISING THEN
      phase := IS_RAISING;
    ELSE
      CASE phase OF
        IS_OPEN, IS_RAISING:
          IF wanted AND phase = IS_OPEN THEN
            phase := IS_YELLOW;
          ELSIF wanted THEN
            phase := IS_RED;
          ELSIF barrier = 2 THEN
            phase := IS_OPEN;
          ELSIF in_phase.elapsed >= raising_limit THEN
            defect := TRUE;
          END_IF;
        IS_YELLOW:
          IF in_phase.elapsed >= yellow_time THEN
            phase := IS_RED;
          END_IF;
        IS_RED:
          IF in_phase.elapsed >= red_time THEN
            phase := IS_LOWERING;
          END_IF;
        IS_LOWERING:
          IF barrier = 1 THEN
            phase := IS_CLOSED;
          ELSIF in_phase.elapsed >= lowering_limit THEN
            defect := TRUE;
          END_IF;
        IS_CLOSED:
          defect := defect OR barrier <> 1;
      END_CASE;
    END_IF;
    in_phase(restart := phase <> before);
  UNTIL phase = before
  END_REPEAT;
END_FUNCTION_BLOCK

FUNCTION_BLOCK CrossingController
  VAR_INPUT
    (* Settings *)
    yellow_time : TIME;
    red_time : TIME;
    lowering_time : TIME;
    raising_time : TIME;
    secured_time : TIME;
    supervision : TIME;
    (* Points *)
    barrier : UINT;
    message : UINT; (* 1 secure, 2 status request, 3 secured by hand *)
    message_train : UINT;
    message_count : UINT;
    passage_count : UINT;
    repair_count : UINT;
    run : BOOL;
    restart_count : UINT;
  END_VAR
  VAR_OUTPUT
    road_lights : UINT; (* 0 red, 1 yellow, 2 off *)
    barrier_up : BOOL;
    released_train : UINT;
    message_ack : UINT;
    passage_ack : UINT;
    repair_ack : UINT;
    alarms : WORD;
    restart_ack : UINT;
  END_VAR
  VAR CONSTANT
    ALARM_BARRIER : WORD := 16#80;
    ALL_TRAINS : UINT := 65535;
  END_VAR
  VAR
    running : BOOL;
    passed : UINT;
    requested : BOOL; (* some expected train has asked for securing *)
    secured : BOOL;
    since_request : Stopwatch;
    trains : TrainTally;
    road : RoadSequence;
  END_VAR

  IF NOT run THEN
    running := FALSE;
    road_lights := 0;
    barrier_up := FALSE;
    released_train := 0;
    message_ack := 0;
    passage_ack := 0;
    repair_ack := 0;
    alarms := 0;
    restart_ack := 0;
    RETURN;
  END_IF;

  road.yellow_time := yellow_time;
  road.red_time := red_time;
  road.lowering_limit := lowering_time + supervision + supervision;
  road.raising_limit := raising_time + supervision + supervision;
  road.barrier := barrier;
  road.cold := NOT running;
  road.repaired := restart_count <> restart_ack OR repair_count <> repair_ack;

  (* A restart forgets no train: the road must stay closed for those that are still to come. *)
  IF NOT running THEN
    passed := ALL_TRAINS;
  ELSIF passage_count >= passage_ack THEN
    passed := passage_count - passage_ack;
  ELSE (* the counter has wrapped *)
    passed := 65535 - passage_ack + passage_count + 1;
  END_IF;
  trains(passed := passed, heard := 0);
  requested := requested AND trains.expected > 0;
  running := TRUE;
  restart_ack := restart_count;
  repair_ack := repair_count;
  passage_ack := passage_count;

  (* A request that arrives with the last passage finds the barriers still down. *)
  IF trains.expected > 0 THEN
    road(wanted := TRUE);
    road.repaired := FALSE;
  END_IF;
  since_request(restart := FALSE);
  secured := requested AND road.phase = IS_CLOSED AND NOT road.defect AND barrier = 1
    AND since_request.elapsed <= yellow_time + red_time + lowering_time + secured_time;

  IF message_count <> message_ack THEN
    message_ack := message_count;
    released_train := 0;
    IF message = 1 AND message_train <> 0 THEN
      requested := TRUE;
      since_request(restart := TRUE);
    ELSIF message = 2 AND secured THEN
      released_train := message_train;
    END_IF;
    IF message = 1 OR message = 3 OR released_train <> 0 THEN
      trains(passed := 0, heard := message_train);
    END_IF;
  END_IF;
  road(wanted := trains.expected > 0);

  CASE road.phase OF
    IS_OPEN: road_lights := 2;
    IS_YELLOW: road_lights := 1;
  ELSE
    road_lights := 0;
  END_CASE;
  barrier_up := road.phase <> IS_LOWERING AND road.phase <> IS_CLOSED;
  IF road.defect THEN
    alarms := ALARM_BARRIER;
  ELSE
    alarms := 0;
  END_IF;
END_FUNCTION_BLOCK

PROGRAM RadioCrossing
  VAR
    barrier AT %MW0 : UINT;
    message AT %MW1 : UINT;
    message_train AT %MW2 : UINT;
    message_count AT %MW3 : UINT;
    passage_count AT %MW4 : UINT;
    repair_count AT %MW5 : UINT;
    run AT %MW6 : UINT;
    restart_count AT %MW7 : UINT;

    road_lights AT %MW20 : UINT;
    barrier_up AT %MW21 : UINT;
    released_train AT %MW22 : UINT;
    message_ack AT %MW23 : UINT;
    passage_ack AT %MW24 : UINT;
    repair_ack AT %MW25 : UINT;
    alarms AT %MW26 : WORD;
    restart_ack AT %MW27 : UINT;
    heartbeat AT %MW28 : UINT;
  END_VAR
  VAR
    controller : CrossingController;
  END_VAR

  controller(
    (* These must agree with the scenario. *)
    yellow_time := T#3s,
    red_time := T#9s,
    lowering_time := T#6s,
    raising_time := T#6s,
    secured_time := T#240s,
    supervision := T#500ms,

    (* Handshakes before their data, for a PLC whose memory Modbus can write in mid-scan. *)
    run := run <> 0,
    restart_count := restart_count,
    message_count := message_count,
    passage_count := passage_count,
    repair_count := repair_count,
    barrier := barrier,
    message := message,
    message_train := message_train,

    road_lights => road_lights,
    released_train => released_train,
    message_ack => message_ack,
    passage_ack => passage_ack,
    repair_ack => repair_ack,
    alarms => alarms,
    restart_ack => restart_ack);
  barrier_up := BOOL_TO_UINT(controller.barrier_up);
  heartbeat := heartbeat MOD 65535 + 1;
END_PROGRAM

CONFIGURATION Config0
  RESOURCE Res0 ON PLC
    TASK Cycle(INTERVAL := T#10ms, PRIORITY := 0);
    PROGRAM Main WITH Cycle : RadioCrossing;
  END_RESOURCE
END_CONFIGURATION
