using TimeSegSim.Simulation.Models;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Stations;

internal enum KeyType
{
    Text,
    Number,

    /// <summary>A whole number, or <c>inf</c>.</summary>
    Places,

    /// <summary>A fixed time, or a distribution.</summary>
    Law,

    Table,

    /// <summary>A station, or a list of them.</summary>
    Stations,
}

internal enum Listing
{
    Never,
    Maybe,
    Always,
}

/// <summary>A key of a station, or a part of one that is a table.</summary>
internal sealed record StationKey(string Name, KeyType Type, string Help)
{
    public Allowed Allowed { get; init; } = Allowed.NotNegative;

    /// <summary>
    /// Of a number. A job that spells it out keeps the hash of one that does not, unless it is <see cref="AlwaysResolved"/>.
    /// </summary>
    public double? Default { get; init; }

    /// <summary>For keys whose defaults have been a part of released jobs' hashes.</summary>
    public bool AlwaysResolved { get; init; }

    /// <summary>Whether <c>[line]</c> may give it for all stations.</summary>
    public bool HasLineDefault { get; init; } = true;

    /// <summary>Whether a station may give a list, with a value for each of its inputs.</summary>
    public bool IsOfInput { get; init; }

    /// <summary>Whether <c>false</c> turns the line's default off.</summary>
    public bool MayBeFalse { get; init; }

    /// <summary>Of a table that may, or must, be given as a list of them.</summary>
    public Listing Listing { get; init; }

    /// <summary>Of a text that is one of a few words, the default first.</summary>
    public string[] Words { get; init; } = [];

    /// <summary>Whether a stations table may have it, or its parts, as columns.</summary>
    public bool IsColumn { get; init; } = true;

    /// <summary>Other headers that plants give its column, between commas, the likeliest first.</summary>
    public string Headers { get; init; } = "";

    public StationKey[] Parts { get; init; } = [];

    /// <summary>Puts its value into a station. Null if it is read along with another key.</summary>
    public Func<StationReading, StationKey, Station, Station>? Read { get; init; }

    /// <summary>Null if the table does not give it, or gives it wrongly.</summary>
    public double? Number(Fields table) => table.Number(Name, Allowed);

    /// <summary>Whether a value says no more than leaving the key out does.</summary>
    public bool IsSilent(Node? value) => value is null
        || (!AlwaysResolved && value is NumberNode number && number.Value == Default)
        || (Listing == Listing.Always && value is ListNode { Items.Count: 0 } or FlagNode { Value: false });
}
