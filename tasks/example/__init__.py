"""An invented grocer, written as an input folder for any first week."""
