"""The sound functions of one version of a program. Their compiler is loaded only when one is wanted."""

from idyl_live.runtime.sounds import SoundCode, SoundCodes, Use


class ProgramSounds(SoundCodes):
    def __init__(self, own: dict[Use, SoundCode]) -> None:
        self._own = own

    def find(self, use: Use) -> SoundCode | None:
        if not use.is_quoted:
            return self._own.get(use)
        from idyl_live.compiler.sound.codes import bundled_sound

        return bundled_sound(use)

    def under(self, newer: SoundCodes) -> SoundCodes:
        assert isinstance(newer, ProgramSounds)
        return self if newer._own.items() <= self._own.items() else ProgramSounds(self._own | newer._own)
