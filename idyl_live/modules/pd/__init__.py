from idyl_live.modules.interface import Module

module = Module("pd")
