using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Tables;

namespace TimeSegSim.Studies.Input.Toml;

/// <summary>The keys that may stand beside a table's file name.</summary>
internal static class TableKeys
{
    public const string KeepRows = "keep_rows";

    public static readonly string[] DateOrders = ["day-month", "month-day"];

    /// <summary>Over what the job says of all its tables.</summary>
    public static TableOptions Read(Fields owner, JobFiles files)
    {
        string? encoding = owner.Text("encoding");
        if (encoding is not null && TextFile.CodePage(encoding) is null)
            owner.Error("encoding", $"cannot be \"{Spelling.Excerpt(encoding)}\". {TextFile.CodePages}");
        return files.Options with
        {
            Sheet = owner.Text("sheet"),
            Encoding = encoding is not null && TextFile.CodePage(encoding) is null ? null : encoding ?? files.Options.Encoding,
            KeepRows = KeepsRows(owner) ?? files.Options.KeepRows,
        };
    }

    /// <summary>The same, of a table that may hold timestamps.</summary>
    public static TableOptions ReadWithDates(Fields owner, JobFiles files) =>
        Read(owner, files) with { IsDayFirst = owner.Has("date_order") ? owner.Choice("date_order", DateOrders) == 0 : null };

    /// <summary>Null if it does not say. The default leaves a job's hash as it was.</summary>
    public static bool? KeepsRows(Fields owner)
    {
        bool keeps = owner.Flag(KeepRows, false);
        if (!keeps)
            owner.Resolved?.Remove(KeepRows);
        return owner.Has(KeepRows) ? keeps : null;
    }
}
