; The orchestra of 08_csound.idyl.
<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 32
nchnls = 2
0dbfs = 1

gaRoom init 0

; p4 is a MIDI note, p5 its loudness, p6 its place from left (0) to right (1).
instr Bell
  kFade expon 1, p3, 0.002
  aTone foscili p5, cpsmidinn(p4), 1, 3.5, 2 * kFade
  aTone *= expon:a(1, p3, 0.002) * linsegr:a(0, 0.002, 1, 0.05, 0)
  aLeft, aRight pan2 aTone, p6
  outs aLeft, aRight
  gaRoom += aTone
endin

; p4 is a MIDI note, p5 its loudness. The channel "cutoff" opens the filter.
instr Pad
  kCutoff port chnget:k("cutoff"), 0.05, 400
  aTone = vco2(p5, cpsmidinn(p4) * 0.998) + vco2(p5, cpsmidinn(p4) * 1.002)
  aTone = butterlp(aTone, kCutoff) * linsegr:a(0, 0.8, 1, 0.8, 0)
  outs aTone, aTone
  gaRoom += aTone
endin

; Always on. It tells the piece how loud the room is, on the channel "level".
instr Room
  aLeft, aRight reverbsc gaRoom, gaRoom, 0.85, 7000
  outs aLeft * 0.35, aRight * 0.35
  chnset rms:k(aLeft), "level"
  gaRoom = 0
endin
</CsInstruments>
<CsScore>
i "Room" 0 z
</CsScore>
</CsoundSynthesizer>
