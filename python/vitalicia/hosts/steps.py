"""What every host calls the steps of its own work, before a sheet's name."""

from vitalicia.messages import Text

WRITING = Text("Escribiendo ", "Writing ")
CALCULATING = Text("Calculando ", "Calculating ")
FORMATTING = Text("Dando formato a ", "Formatting ")
CHECKING = Text("Revisando ", "Checking ")
