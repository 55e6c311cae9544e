(* A line block controller, equivalent to railhil's reference one. See docs/plc.md.

   BlockController is plain IEC 61131-3 and knows no addresses. The program at the end ties it to
   the memory words that block.csv lists, and holds the settings. *)

(* The aspect rule. Aspects are 0 to 6 for S0 to S6; any unknown value restricts. *)
FUNCTION AspectByRule : UINT
  VAR_INPUT
    detector : UINT;
    next_aspect : UINT;
    three_aspect : BOOL;
    stop_behind_dark : BOOL;
  END_VAR

  AspectByRule := 1;
  IF detector = 2 THEN
    CASE next_aspect OF
      0: IF NOT stop_behind_dark THEN AspectByRule := 5; END_IF;
      1, 6: AspectByRule := 5;
      4, 5: IF three_aspect THEN AspectByRule := 2; ELSE AspectByRule := 3; END_IF;
      2, 3: AspectByRule := 2;
    END_CASE;
  END_IF;
END_FUNCTION

(* The command to one of the block's two signals. *)
FUNCTION SignalAspect : UINT
  VAR_INPUT
    faces : UINT; (* the direction of the trains that obey it: 1 forward, 2 reverse *)
    is_exit : BOOL; (* it is a station's exit signal *)
    direction : UINT;
    next_aspect : UINT;
    by_rule : UINT;
    safe : BOOL;
  END_VAR

  IF direction <> faces THEN
    (* Dark, unless it is an exit signal, or guards a faulty block on a line with no direction. *)
    IF is_exit OR (safe AND direction <> 3 - faces) THEN
      SignalAspect := 1;
    ELSE
      SignalAspect := 0;
    END_IF;
  ELSIF safe OR (is_exit AND next_aspect = 6) THEN
    SignalAspect := 1;
  ELSE
    SignalAspect := by_rule;
  END_IF;
END_FUNCTION

FUNCTION_BLOCK BlockController
  VAR_INPUT
    (* Settings *)
    first_block : BOOL;
    last_block : BOOL;
    three_aspect : BOOL;
    stop_behind_dark : BOOL;
    supervision : TIME;
    (* Points *)
    detector : UINT;
    next_aspect : UINT;
    shown_aspect : UINT;
    direction : UINT;
    detector_alive : BOOL;
    neighbour_alive : BOOL;
    self_test_ok : BOOL;
    cabinet_closed : BOOL;
    cabinet_cool : BOOL;
    run : BOOL;
    restart_count : UINT;
  END_VAR
  VAR_OUTPUT
    aspect_forward : UINT;
    aspect_reverse : UINT;
    report : UINT;
    alarms : WORD;
    restart_ack : UINT;
  END_VAR
  VAR CONSTANT
    ALARM_SAFE_STATE : WORD := 16#01;
    ALARM_LAMP : WORD := 16#02;
    ALARM_CABINET_OPEN : WORD := 16#04;
    ALARM_CABINET_FIRE : WORD := 16#08;
    ALARM_SELF_TEST : WORD := 16#10;
    ALARM_DETECTOR_SILENT : WORD := 16#20;
    ALARM_NEIGHBOUR_SILENT : WORD := 16#40;
  END_VAR
  VAR
    latched : WORD; (* alarms that stay until a restart *)
    safe : BOOL;
    by_rule : UINT;
    wanted : UINT;
    commanded : UINT; (* to the signal that faces the traffic *)
    silence : TON;
    lamp_dark : TON;
    lamp_wrong : TON;
  END_VAR

  IF NOT run OR restart_count <> restart_ack THEN
    latched := 0;
    commanded := 0;
    silence(IN := FALSE);
    lamp_dark(IN := FALSE);
    lamp_wrong(IN := FALSE);
  END_IF;
  IF NOT run THEN
    aspect_forward := 0;
    aspect_reverse := 0;
    report := 0;
    alarms := 0;
    restart_ack := 0;
    RETURN;
  END_IF;
  restart_ack := restart_count;

  (* Health *)
  IF NOT self_test_ok THEN
    latched := latched OR ALARM_SAFE_STATE OR ALARM_SELF_TEST;
  END_IF;
  silence(IN := NOT (detector_alive AND neighbour_alive), PT := supervision);
  IF silence.Q AND NOT detector_alive THEN
    latched := latched OR ALARM_SAFE_STATE OR ALARM_DETECTOR_SILENT;
  END_IF;
  IF silence.Q AND NOT neighbour_alive THEN
    latched := latched OR ALARM_SAFE_STATE OR ALARM_NEIGHBOUR_SILENT;
  END_IF;
  safe := (latched AND ALARM_SAFE_STATE) <> 0;

  (* Lamp proving. A dark signal means stop, so it is ridden out. Any other wrong image is not. *)
  by_rule := AspectByRule(detector, next_aspect, three_aspect, stop_behind_dark);
  IF direction = 2 THEN
    wanted := SignalAspect(2, last_block, direction, next_aspect, by_rule, safe);
  ELSE
    wanted := SignalAspect(1, first_block, direction, next_aspect, by_rule, safe);
  END_IF;
  IF wanted <> commanded THEN
    commanded := wanted;
    lamp_wrong(IN := FALSE);
  END_IF;
  lamp_dark(IN := shown_aspect = 0 AND commanded <> 0, PT := supervision);
  lamp_wrong(IN := shown_aspect <> 0 AND shown_aspect <> commanded, PT := supervision);
  IF lamp_dark.Q THEN
    latched := latched OR ALARM_LAMP;
  ELSIF lamp_wrong.Q THEN
    safe := TRUE;
    latched := latched OR ALARM_SAFE_STATE OR ALARM_LAMP;
  END_IF;

  (* Outputs *)
  aspect_forward := SignalAspect(1, first_block, direction, next_aspect, by_rule, safe);
  aspect_reverse := SignalAspect(2, last_block, direction, next_aspect, by_rule, safe);
  IF safe OR next_aspect = 6 THEN
    report := 6;
  ELSIF lamp_dark.Q AND (commanded <> 1 OR stop_behind_dark) THEN
    report := 0;
  ELSE
    report := commanded;
  END_IF;
  alarms := latched;
  IF NOT cabinet_closed THEN
    alarms := alarms OR ALARM_CABINET_OPEN;
  END_IF;
  IF NOT cabinet_cool THEN
    alarms := alarms OR ALARM_CABINET_FIRE;
  END_IF;
END_FUNCTION_BLOCK

PROGRAM LineBlock
  VAR
    detector AT %MW0 : UINT;
    next_aspect AT %MW1 : UINT;
    shown_aspect AT %MW2 : UINT;
    direction AT %MW3 : UINT;
    detector_alive AT %MW4 : UINT;
    neighbour_alive AT %MW5 : UINT;
    self_test_ok AT %MW6 : UINT;
    cabinet_closed AT %MW7 : UINT;
    cabinet_cool AT %MW8 : UINT;
    run AT %MW9 : UINT;
    restart_count AT %MW10 : UINT;

    aspect_forward AT %MW20 : UINT;
    aspect_reverse AT %MW21 : UINT;
    report AT %MW22 : UINT;
    alarms AT %MW23 : WORD;
    restart_ack AT %MW24 : UINT;
    heartbeat AT %MW25 : UINT;
  END_VAR
  VAR
    controller : BlockController;
  END_VAR

  controller(
    (* These must agree with the scenario. *)
    first_block := FALSE,
    last_block := FALSE,
    three_aspect := FALSE,
    stop_behind_dark := FALSE,
    supervision := T#500ms,

    (* Handshakes before their data, for a PLC whose memory Modbus can write in mid-scan. *)
    run := run <> 0,
    restart_count := restart_count,
    detector := detector,
    next_aspect := next_aspect,
    shown_aspect := shown_aspect,
    direction := direction,
    detector_alive := detector_alive <> 0,
    neighbour_alive := neighbour_alive <> 0,
    self_test_ok := self_test_ok <> 0,
    cabinet_closed := cabinet_closed <> 0,
    cabinet_cool := cabinet_cool <> 0,

    aspect_forward => aspect_forward,
    aspect_reverse => aspect_reverse,
    report => report,
    alarms => alarms,
    restart_ack => restart_ack);
  heartbeat := heartbeat MOD 65535 + 1;
END_PROGRAM

CONFIGURATION Config0
  RESOURCE Res0 ON PLC
    TASK Cycle(INTERVAL := T#10ms, PRIORITY := 0);
    PROGRAM Main WITH Cycle : LineBlock;
  END_RESOURCE
END_CONFIGURATION
