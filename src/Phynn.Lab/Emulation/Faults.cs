namespace Phynn.Lab.Emulation;

/// <summary>What the emulator can make go wrong.</summary>
internal enum Fault
{
    /// <summary>The oscilloscope's connection is cut halfway through a record.</summary>
    DroppedRecord,

    /// <summary>The generator's connection is cut as it plays, with its output on.</summary>
    DroppedGenerator,

    /// <summary>The oscilloscope does not see the marker.</summary>
    MissedTrigger,

    /// <summary>The oscilloscope says that it is done, and keeps its previous record.</summary>
    StaleRecord,

    /// <summary>The oscilloscope sends half of the record.</summary>
    ShortRecord,

    /// <summary>The oscilloscope does not answer the request for the record.</summary>
    Silence,

    /// <summary>The generator queues an error, and plays nothing but its marker.</summary>
    GeneratorError,

    /// <summary>The oscilloscope queues an error, and its record is at half scale.</summary>
    ScopeError,
}

internal enum LinkFault
{
    None,
    Drop,
    Silence,
}
