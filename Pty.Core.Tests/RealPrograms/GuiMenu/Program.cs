// A menu in Terminal.Gui, which polls for keys.
using Terminal.Gui.App;
using Terminal.Gui.ViewBase;
using Terminal.Gui.Views;

string[] fruit = ["apple", "banana", "cherry"];
int chosen;
using (IApplication app = Application.Create().Init())
{
    using var window = new Window { Title = "Which fruit?" };
    var list = new ListView { Width = Dim.Fill(), Height = Dim.Fill() };
    list.SetSource<string>([.. fruit]);
    list.SelectedItem = 0;
    list.Accepting += (_, accepted) =>
    {
        accepted.Handled = true;
        app.RequestStop();
    };
    window.Add(list);
    app.Run(window);
    chosen = list.SelectedItem ?? 0;
}

Console.WriteLine($"You chose {fruit[chosen]}.");
