;; All that is done to sound between the kernels. machine.py gives these their numbers, and lists the jobs of a block.
;; A signal has a slot for each frame: left, right, the send to the hall, and one that is unused.
;; A meter is laid out in meters.py.
(module
  (import "synth" "memory" (memory 1))
  (import "synth" "table" (table 1 funcref))
  (type $job (func (param i32 i32 i32 i32 i32 i32)))

  (func (export "run") (local $job i32) (local $end i32)
    (local.set $job (i32.load (i32.const 24)))
    (local.set $end (i32.load (i32.const 28)))
    (loop $next
      (if (i32.lt_u (local.get $job) (local.get $end))
        (then
          (call_indirect (type $job)
            (i32.load offset=4 (local.get $job)) (i32.load offset=8 (local.get $job))
            (i32.load offset=12 (local.get $job)) (i32.load offset=16 (local.get $job))
            (i32.load offset=20 (local.get $job)) (i32.load offset=24 (local.get $job))
            (i32.load (local.get $job)))
          (local.set $job (i32.add (local.get $job) (i32.const 28)))
          (br $next)))))

  (func (export "set") (param $address i32) (param $bits i32) (param i32 i32 i32 i32)
    (i32.store (local.get $address) (local.get $bits)))

  ;; Copies slots from one state to another. The list has pairs of offsets.
  (func (export "carry") (param $old i32) (param $new i32) (param $list i32) (param $end i32) (param i32 i32)
    (loop $next
      (if (i32.lt_u (local.get $list) (local.get $end))
        (then
          (v128.store (i32.add (local.get $new) (i32.load offset=4 (local.get $list)))
            (v128.load (i32.add (local.get $old) (i32.load (local.get $list)))))
          (local.set $list (i32.add (local.get $list) (i32.const 8)))
          (br $next)))))

  (func (export "clear_lane") (param $at i32) (param $end i32) (param i32 i32 i32 i32)
    (loop $next
      (i32.store (local.get $at) (i32.const 0))
      (br_if $next (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 16))) (local.get $end)))))

  ;; out = a * its curve + b * its curve. A curve has one number for each frame.
  (func (export "blend") (param $out i32) (param $a i32) (param $a_curve i32) (param $b i32) (param $b_curve i32)
    (param i32) (local $at i32) (local $end i32) (local $frame i32)
    (local.set $end (call $bytes))
    (loop $next
      (local.set $frame (i32.shr_u (local.get $at) (i32.const 2)))
      (v128.store (i32.add (local.get $out) (local.get $at))
        (f32x4.add
          (f32x4.mul (v128.load (i32.add (local.get $a) (local.get $at)))
            (v128.load32_splat (i32.add (local.get $a_curve) (local.get $frame))))
          (f32x4.mul (v128.load (i32.add (local.get $b) (local.get $at)))
            (v128.load32_splat (i32.add (local.get $b_curve) (local.get $frame))))))
      (br_if $next (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 16))) (local.get $end)))))

  ;; Adds four voices to the sums, which have three slots for each frame and keep the lanes apart.
  (func (export "mix") (param $meter i32) (param $left i32) (param $right i32) (param $sums i32) (param i32 i32)
    (local $at i32) (local $end i32) (local $good v128) (local $a v128) (local $b v128)
    (local $before v128) (local $after v128)
    (local $l v128) (local $r v128) (local $s v128) (local $dl v128) (local $dr v128) (local $ds v128)
    (local.set $good (call $measure (local.get $meter) (local.get $left) (local.get $right)))
    (call $mend (local.get $left) (i32.add (local.get $meter) (i32.const 256)) (local.get $good))
    (if (i32.ne (local.get $left) (local.get $right))
      (then (call $mend (local.get $right) (i32.add (local.get $meter) (i32.const 272)) (local.get $good)))
      (else (v128.store offset=272 (local.get $meter) (v128.load offset=256 (local.get $meter)))))
    (local.set $before (call $eased (v128.load offset=144 (local.get $meter))))
    (v128.store offset=144 (local.get $meter)
      (f32x4.pmax (v128.const f32x4 0 0 0 0)
        (f32x4.sub (v128.load offset=144 (local.get $meter)) (v128.load offset=160 (local.get $meter)))))
    (local.set $after (call $eased (v128.load offset=144 (local.get $meter))))
    (call $gain (local.get $meter) (local.get $before) (local.get $after))
    (local.set $dl) (local.set $l)
    (call $gain (i32.add (local.get $meter) (i32.const 48)) (local.get $before) (local.get $after))
    (local.set $dr) (local.set $r)
    (call $gain (i32.add (local.get $meter) (i32.const 96)) (local.get $before) (local.get $after))
    (local.set $ds) (local.set $s)
    (call $report (local.get $meter) (local.get $good)
      (v128.or (f32x4.eq (local.get $after) (v128.const f32x4 0 0 0 0))
        (f32x4.ge (v128.load offset=176 (local.get $meter)) (v128.load offset=192 (local.get $meter)))))
    ;; Most voices are mono, with steady gains.
    (if (i32.and (i32.eq (local.get $left) (local.get $right))
          (i32.eqz (v128.any_true (v128.or (v128.or (local.get $dl) (local.get $dr)) (local.get $ds)))))
      (then
        (call $mix_steady (local.get $left) (local.get $sums) (local.get $l) (local.get $r)
          (f32x4.add (local.get $s) (local.get $s)))
        (return)))
    (local.set $end (call $bytes))
    (loop $next
      (local.set $a (v128.load (i32.add (local.get $left) (local.get $at))))
      (local.set $b (v128.load (i32.add (local.get $right) (local.get $at))))
      (v128.store (local.get $sums)
        (f32x4.add (v128.load (local.get $sums))
          (f32x4.mul (local.get $a) (local.tee $l (f32x4.add (local.get $l) (local.get $dl))))))
      (v128.store offset=16 (local.get $sums)
        (f32x4.add (v128.load offset=16 (local.get $sums))
          (f32x4.mul (local.get $b) (local.tee $r (f32x4.add (local.get $r) (local.get $dr))))))
      (v128.store offset=32 (local.get $sums)
        (f32x4.add (v128.load offset=32 (local.get $sums))
          (f32x4.mul (f32x4.add (local.get $a) (local.get $b))
            (local.tee $s (f32x4.add (local.get $s) (local.get $ds))))))
      (local.set $sums (i32.add (local.get $sums) (i32.const 48)))
      (br_if $next (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 16))) (local.get $end)))))

  ;; A lane that has run away goes from its last good sample to 0, in a straight line. Notes the last sample.
  (func $mend (param $at i32) (param $last i32) (param $good v128) (local $end i32) (local $x v128) (local $step v128)
    (local.set $end (i32.add (local.get $at) (call $bytes)))
    (if (i32.eqz (i32x4.all_true (local.get $good)))
      (then
        (local.set $step (f32x4.div (local.tee $x (v128.load (local.get $last))) (call $frames)))
        (loop $next
          (v128.store (local.get $at)
            (v128.bitselect (v128.load (local.get $at))
              (local.tee $x (f32x4.sub (local.get $x) (local.get $step))) (local.get $good)))
          (br_if $next (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 16))) (local.get $end))))))
    (v128.store (local.get $last) (v128.and (local.get $good) (v128.load (i32.sub (local.get $end) (i32.const 16))))))

  (func $mix_steady (param $at i32) (param $sums i32) (param $l v128) (param $r v128) (param $s v128)
    (local $end i32) (local $x v128)
    (local.set $end (i32.add (local.get $at) (call $bytes)))
    (loop $next
      (local.set $x (v128.load (local.get $at)))
      (v128.store (local.get $sums) (f32x4.relaxed_madd (local.get $x) (local.get $l) (v128.load (local.get $sums))))
      (v128.store offset=16 (local.get $sums)
        (f32x4.relaxed_madd (local.get $x) (local.get $r) (v128.load offset=16 (local.get $sums))))
      (v128.store offset=32 (local.get $sums)
        (f32x4.relaxed_madd (local.get $x) (local.get $s) (v128.load offset=32 (local.get $sums))))
      (local.set $sums (i32.add (local.get $sums) (i32.const 48)))
      (br_if $next (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 16))) (local.get $end)))))

  ;; As bits with no sign. Compared as integers, NaN is the greatest number of all.
  (func $peak (param $at i32) (result v128) (local $end i32) (local $peak v128)
    (local.set $end (i32.add (local.get $at) (call $bytes)))
    (loop $next
      (local.set $peak (i32x4.max_u (local.get $peak) (i32x4.shl (v128.load (local.get $at)) (i32.const 1))))
      (br_if $next (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 16))) (local.get $end))))
    (i32x4.shr_u (local.get $peak) (i32.const 1)))

  ;; Moves one gain on by a block, through two stages of smoothing. Gives what it was, and its change in a frame.
  (func $gain (param $gain i32) (param $before v128) (param $after v128) (result v128 v128)
    (local.tee $before (f32x4.mul (local.get $before) (v128.load (local.get $gain))))
    (call $approach (i32.add (local.get $gain) (i32.const 16)))
    (call $approach (local.get $gain))
    (f32x4.div
      (f32x4.sub (f32x4.mul (local.get $after) (v128.load (local.get $gain))) (local.get $before))
      (call $frames)))

  (func $approach (param $slot i32) (local $gap v128)
    (local.set $gap (f32x4.sub (v128.load (local.get $slot)) (v128.load offset=16 (local.get $slot))))
    (v128.store (local.get $slot)
      (f32x4.add (v128.load offset=16 (local.get $slot))
        (v128.and (f32x4.mul (local.get $gap) (v128.const f32x4 0.2865 0.2865 0.2865 0.2865))
          (f32x4.gt (f32x4.abs (local.get $gap)) (v128.const f32x4 1e-7 1e-7 1e-7 1e-7))))))

  (func $eased (param $x v128) (result v128)
    (f32x4.mul (f32x4.mul (local.get $x) (local.get $x))
      (f32x4.sub (v128.const f32x4 3 3 3 3) (f32x4.add (local.get $x) (local.get $x)))))

  ;; Notes the peaks and the length of the silence, and gives the lanes that have not run away.
  (func $measure (param $meter i32) (param $a i32) (param $b i32) (result v128) (local $peak v128)
    (local.set $peak (call $peak (local.get $a)))
    (if (i32.ne (local.get $a) (local.get $b))
      (then (local.set $peak (i32x4.max_s (local.get $peak) (call $peak (local.get $b))))))
    (v128.store offset=208 (local.get $meter) (local.get $peak))
    (v128.store offset=176 (local.get $meter)
      (v128.and (f32x4.add (v128.load offset=176 (local.get $meter)) (call $frames))
        (i32x4.lt_s (local.get $peak) (v128.const f32x4 1.5e-5 1.5e-5 1.5e-5 1.5e-5))))
    (i32x4.le_s (local.get $peak) (v128.load offset=240 (local.get $meter))))

  ;; Adds the meter to the list of reports, if a lane in use has ended or has run away.
  (func $report (param $meter i32) (param $good v128) (param $ended v128) (local $lanes i32) (local $at i32)
    (local.set $lanes
      (i32.or (i32x4.bitmask (v128.and (v128.load offset=224 (local.get $meter)) (local.get $ended)))
        (i32.shl (i32x4.bitmask (v128.andnot (v128.load offset=224 (local.get $meter)) (local.get $good)))
          (i32.const 4))))
    (if (local.get $lanes)
      (then
        (local.set $at (i32.load (i32.const 20)))
        (i32.store (local.get $at) (local.get $meter))
        (i32.store offset=4 (local.get $at) (local.get $lanes))
        (i32.store (i32.const 20) (i32.add (local.get $at) (i32.const 8))))))

  ;; If an effect has run away, what went into it takes the place of what came out.
  (func (export "guard") (param $meter i32) (param $wet i32) (param $dry i32) (param i32 i32 i32) (local $good v128)
    (local.set $good (call $measure (local.get $meter) (local.get $wet) (local.get $wet)))
    (call $report (local.get $meter) (local.get $good) (v128.const i32x4 0 0 0 0))
    (if (i32.eqz (i32x4.all_true (local.get $good)))
      (then (memory.copy (local.get $wet) (local.get $dry) (call $bytes)))))

  ;; Adds the lanes of the sums to a signal, and clears them.
  (func (export "gather") (param $sums i32) (param $signal i32) (param i32 i32 i32 i32)
    (local $end i32) (local $l v128) (local $r v128) (local $s v128)
    (local.set $end (i32.add (local.get $signal) (call $bytes)))
    (loop $next
      (local.set $l (v128.load (local.get $sums)))
      (local.set $r (v128.load offset=16 (local.get $sums)))
      (local.set $s (v128.load offset=32 (local.get $sums)))
      (local.set $l
        (f32x4.add
          (i8x16.shuffle 0 1 2 3 16 17 18 19 4 5 6 7 20 21 22 23 (local.get $l) (local.get $r))
          (i8x16.shuffle 8 9 10 11 24 25 26 27 12 13 14 15 28 29 30 31 (local.get $l) (local.get $r))))
      (local.set $s
        (f32x4.add
          (i8x16.shuffle 0 1 2 3 16 17 18 19 4 5 6 7 20 21 22 23 (local.get $s) (v128.const i32x4 0 0 0 0))
          (i8x16.shuffle 8 9 10 11 24 25 26 27 12 13 14 15 28 29 30 31 (local.get $s) (v128.const i32x4 0 0 0 0))))
      (v128.store (local.get $signal)
        (f32x4.add (v128.load (local.get $signal))
          (f32x4.add
            (i8x16.shuffle 0 1 2 3 4 5 6 7 16 17 18 19 20 21 22 23 (local.get $l) (local.get $s))
            (i8x16.shuffle 8 9 10 11 12 13 14 15 24 25 26 27 28 29 30 31 (local.get $l) (local.get $s)))))
      (v128.store (local.get $sums) (v128.const i32x4 0 0 0 0))
      (v128.store offset=16 (local.get $sums) (v128.const i32x4 0 0 0 0))
      (v128.store offset=32 (local.get $sums) (v128.const i32x4 0 0 0 0))
      (local.set $sums (i32.add (local.get $sums) (i32.const 48)))
      (br_if $next (i32.lt_u (local.tee $signal (i32.add (local.get $signal) (i32.const 16))) (local.get $end)))))

  (func (export "clear") (param $signal i32) (param i32 i32 i32 i32 i32)
    (memory.fill (local.get $signal) (i32.const 0) (call $bytes)))

  ;; The loudness of a signal at each frame: its peaks, falling away by that factor.
  (func (export "follow") (param $signal i32) (param $levels i32) (param $fall i32) (param i32 i32 i32)
    (local $end i32) (local $level v128) (local $x v128)
    (local.set $end (i32.add (local.get $levels) (i32.shr_u (call $bytes) (i32.const 2))))
    (local.set $level (v128.load32_splat (i32.sub (local.get $end) (i32.const 4))))
    (local.set $level (v128.and (local.get $level) (f32x4.gt (local.get $level) (v128.const f32x4 1e-9 1e-9 1e-9 1e-9))))
    (loop $next
      (local.set $level
        (f32x4.pmax (f32x4.mul (local.get $level) (i32x4.splat (local.get $fall)))
          (f32x4.pmax (f32x4.abs (v128.load32_splat (local.get $signal)))
            (f32x4.abs (v128.load32_splat offset=4 (local.get $signal))))))
      (v128.store32_lane 0 (local.get $levels) (local.get $level))
      (local.set $signal (i32.add (local.get $signal) (i32.const 16)))
      (br_if $next (i32.lt_u (local.tee $levels (i32.add (local.get $levels) (i32.const 4))) (local.get $end)))))

  ;; Adds a stretch of a sample to a signal, through a bank of filters. clips.py lays out the request.
  (func (export "resample") (param $request i32) (param $signal i32) (param $frame i32) (param $filters i32)
    (param $tap_bytes i32) (param $phases i32)
    (local $place f64) (local $phase f64) (local $filter i32) (local $at i32) (local $end i32) (local $right i32)
    (local $between v128) (local $taps v128) (local $l v128) (local $r v128) (local $gains v128)
    (local.set $place (f64.load offset=32 (local.get $request)))
    (local.set $right (i32.load offset=48 (local.get $request)))
    (local.set $gains (v128.load (local.get $request)))
    (loop $next
      (local.set $phase
        (f64.mul (f64.sub (local.get $place) (f64.floor (local.get $place))) (f64.convert_i32_s (local.get $phases))))
      (local.set $between (f32x4.splat (f32.demote_f64 (f64.sub (local.get $phase) (f64.floor (local.get $phase))))))
      (local.set $filter
        (i32.add (local.get $filters)
          (i32.mul (i32.trunc_sat_f64_s (local.get $phase)) (i32.shl (local.get $tap_bytes) (i32.const 1)))))
      (local.set $at (i32.add (local.get $request) (i32.shl (i32.trunc_sat_f64_s (local.get $place)) (i32.const 2))))
      (local.set $end (i32.add (local.get $at) (local.get $tap_bytes)))
      (local.set $l (local.tee $r (v128.const i32x4 0 0 0 0)))
      (loop $tap
        (local.set $taps
          (f32x4.add (v128.load (local.get $filter))
            (f32x4.mul (local.get $between) (v128.load offset=16 (local.get $filter)))))
        (local.set $l (f32x4.add (local.get $l) (f32x4.mul (local.get $taps) (v128.load offset=64 (local.get $at)))))
        (local.set $r
          (f32x4.add (local.get $r)
            (f32x4.mul (local.get $taps) (v128.load offset=64 (i32.add (local.get $at) (local.get $right))))))
        (local.set $filter (i32.add (local.get $filter) (i32.const 32)))
        (br_if $tap (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 16))) (local.get $end))))
      ;; From the two sums of four to left, right, left + right.
      (local.set $l
        (f32x4.add
          (i8x16.shuffle 0 1 2 3 16 17 18 19 4 5 6 7 20 21 22 23 (local.get $l) (local.get $r))
          (i8x16.shuffle 8 9 10 11 24 25 26 27 12 13 14 15 28 29 30 31 (local.get $l) (local.get $r))))
      (local.set $l
        (f32x4.add (local.get $l)
          (i8x16.shuffle 8 9 10 11 12 13 14 15 0 1 2 3 4 5 6 7 (local.get $l) (local.get $l))))
      (local.set $l
        (f32x4.add (local.get $l)
          (i8x16.shuffle 16 17 18 19 16 17 18 19 4 5 6 7 16 17 18 19 (local.get $l) (v128.const i32x4 0 0 0 0))))
      (local.set $gains (f32x4.add (local.get $gains) (v128.load offset=16 (local.get $request))))
      (local.set $at (i32.add (local.get $signal) (i32.shl (local.get $frame) (i32.const 4))))
      (v128.store (local.get $at) (f32x4.add (v128.load (local.get $at)) (f32x4.mul (local.get $l) (local.get $gains))))
      (local.set $place (f64.add (local.get $place) (f64.load offset=40 (local.get $request))))
      (br_if $next (i32.lt_u (local.tee $frame (i32.add (local.get $frame) (i32.const 1))) (i32.load (i32.const 12))))))

  (func $bytes (result i32) (i32.shl (i32.load (i32.const 12)) (i32.const 4)))
  (func $frames (result v128) (f32x4.convert_i32x4_s (v128.load32_splat (i32.const 12)))))
