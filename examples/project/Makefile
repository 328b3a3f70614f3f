# make CC=druba-cc                    verifies the program as it links it
# make CC=druba-cc CFLAGS=-DBROKEN    fails, with the schedule (after make clean)
CPPFLAGS += -Iinclude -MMD
LDLIBS += -pthread
LIBRARY_OBJECTS = src/account.o src/withdraw.o

bank: main.o libaccount.a
	$(CC) $(LDFLAGS) $^ $(LDLIBS) -o $@

libaccount.a: $(LIBRARY_OBJECTS)
	$(AR) rcs $@ $^

.PHONY: clean
clean:
	$(RM) bank *.a *.o *.d src/*.o src/*.d

-include main.d $(LIBRARY_OBJECTS:.o=.d)
