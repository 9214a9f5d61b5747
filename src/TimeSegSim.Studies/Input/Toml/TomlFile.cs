using System.Text.RegularExpressions;
using TimeSegSim.Studies.Input.Faults;
using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace TimeSegSim.Studies.Input.Toml;

/// <summary>From Tomlyn's syntax tree to nodes that know their line.</summary>
internal sealed partial class TomlFile(Func<int, Place> placeAt)
{
    public const int MostBytes = 8 << 20;
    private const int MostDepth = 32,
        MostKeysInTable = 5000;

    private static string TooDeep =>
        $"lists and tables are nested more than {MostDepth} deep here, and no job needs that. Look for a [ or {{ that is never closed.";

    public static TableNode Parse(string text, string name) => new TomlFile(line => new Place(name, line)).Read(text);

    /// <summary>A flag's value: TOML if it is that, and otherwise text, since shells eat quotes.</summary>
    public static Node ParseValue(string text, Place place)
    {
        try
        {
            if (new TomlFile(_ => place).Read($"value = {text}") is { Entries: [var only] })
                return only.Value;
        }
        catch (BadInputException) when (!text.StartsWith('{') && !text.StartsWith('[')) { }
        return new TextNode(place, text);
    }

    [GeneratedRegex(@"=\s*\d+,\d+\s*(#.*)?$|=\s*\d+,\d+\s*[,}]")]
    private static partial Regex DecimalComma();

    private static bool IsTooDeep(string message) => message.Contains("depth", StringComparison.OrdinalIgnoreCase);

    private static IEnumerable<string> Parts(KeySyntax? key) =>
        key is null
            ? []
            : key
                .DotKeys.Select(part => part.Key)
                .Prepend(key.Key)
                .Select(part => (part as StringValueSyntax)?.Value ?? (part as BareKeySyntax)?.Key?.Text ?? "");

    private TableNode Read(string text)
    {
        DocumentSyntax document;
        try
        {
            document = SyntaxParser.Parse(text, new TomlSerializerOptions { MaxDepth = MostDepth }, "", true);
        }
        catch (Exception problem)
            when (problem
                    is TomlException
                        or ArgumentException
                        or InvalidOperationException
                        or NullReferenceException
                        or IndexOutOfRangeException
            )
        {
            throw new BadInputException(
                placeAt((problem as TomlException)?.Line ?? 1),
                IsTooDeep(problem.Message) ? TooDeep : $"this is not valid TOML: {Spelling.Excerpt(problem.Message)}"
            );
        }
        if (document.HasErrors)
            throw SyntaxErrors(document, text.Split('\n'));
        var root = NewTable(placeAt(1));
        foreach (var pair in document.KeyValues)
            Put(root, pair);
        foreach (var header in document.Tables)
        {
            List<string> path = [.. Parts(header.Name)];
            var place = PlaceOf(header.Name ?? (SyntaxNode)header);
            TableNode table;
            if (header is TableArraySyntax)
            {
                var parent = Descend(root, path[..^1], place);
                if (parent[path[^1]] is null)
                    Add(parent, path[^1], new ListNode(place, new List<Node>()));
                if (parent[path[^1]] is not ListNode { Items: List<Node> items })
                    throw new BadInputException(place, $"'{Spelling.Excerpt(path[^1])}' is already set. Keep one of the two.");
                items.Add(table = NewTable(place));
            }
            else
            {
                table = Descend(root, path, place);
            }
            foreach (var pair in header.Items)
                Put(table, pair);
        }
        return root;
    }

    private BadInputException SyntaxErrors(DocumentSyntax document, string[] lines) =>
        new([
            .. document
                .Diagnostics.Where(message => message.Kind == DiagnosticMessageKind.Error)
                .DistinctBy(message => message.Span.Start.Line)
                .Take(5)
                .Select(message =>
                {
                    string line = lines[Math.Clamp(message.Span.Start.Line, 0, lines.Length - 1)];
                    string cure =
                        line.Length < 1000 && DecimalComma().IsMatch(line)
                            ? "Write numbers with a decimal point and no comma, such as 1000.5."
                        : line.AsSpan().ContainsAny('\u201C', '\u201D', '\u2018')
                            ? "Use straight quotes (\"), not a word processor's curly ones."
                        : line.Contains('\\') ? "Write paths with / or in single quotes."
                        : "A line is [table] or key = value, with text in quotes and each key given once.";
                    return $"{placeAt(Math.Max(0, message.Span.Start.Line) + 1)}: "
                        + $"this is not valid TOML ({Spelling.Excerpt(message.Message)}). {cure}";
                }),
        ]);

    private static TableNode NewTable(Place place) => new(place, new List<KeyValuePair<string, Node>>());

    private static void Add(TableNode table, string key, Node value)
    {
        if (table[key] is not null)
            throw new BadInputException(value.Place, $"'{Spelling.Excerpt(key)}' is given twice. Keep one.");
        if (table.Entries.Count == MostKeysInTable)
            throw new BadInputException(value.Place, $"a table may have at most {MostKeysInTable:N0} keys.");
        ((List<KeyValuePair<string, Node>>)table.Entries).Add(new(key, value));
    }

    private static TableNode Descend(TableNode table, List<string> path, Place place)
    {
        if (path.Count > MostDepth)
            throw new BadInputException(place, $"a key may have at most {MostDepth} parts.");
        foreach (string key in path)
        {
            if (table[key] is null)
                Add(table, key, NewTable(place));
            table =
                (table[key] is ListNode { Items: [.., var last] } ? last : table[key]) as TableNode
                ?? throw new BadInputException(
                    place,
                    $"'{Spelling.Excerpt(key)}' is already a value, so it cannot be a table. Keep one of the two."
                );
        }
        return table;
    }

    private Place PlaceOf(SyntaxNode node) => placeAt(node.Span.Start.Line + 1);

    private void Put(TableNode table, KeyValueSyntax pair)
    {
        List<string> path = [.. Parts(pair.Key)];
        var place = PlaceOf(pair.Key ?? (SyntaxNode)pair);
        Add(Descend(table, path[..^1], place), path[^1], Convert(pair.Value, place));
    }

    private Node Convert(ValueSyntax? value, Place place)
    {
        switch (value)
        {
            case IntegerValueSyntax whole:
                return new NumberNode(place, whole.Value, whole.Value);
            case FloatValueSyntax real:
                return new NumberNode(place, real.Value);
            case StringValueSyntax text:
                return new TextNode(place, text.Value ?? "");
            case BooleanValueSyntax flag:
                return new FlagNode(place, flag.Value);
            case ArraySyntax list:
                return new ListNode(place, [.. list.Items.Select(item => Convert(item.Value, PlaceOf(item.Value ?? (SyntaxNode)item)))]);
            case InlineTableSyntax inline:
                var table = NewTable(place);
                foreach (var pair in inline.Items.Select(item => item.KeyValue).OfType<KeyValueSyntax>())
                    Put(table, pair);
                return table;
            default:
                throw new BadInputException(place, "dates and times of day have no use here. Write a number, or text in quotes.");
        }
    }
}
